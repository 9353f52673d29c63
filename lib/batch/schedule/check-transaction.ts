import { transactionLost } from '../refusals.js';

/** Asks the app's `inTransaction`. Gives the error to roll back with, unless it says `true`. */
export async function checkTransaction(inTransaction: () => unknown): Promise<Error | undefined> {
  try {
    return (await inTransaction()) ? undefined : transactionLost();
  } catch (cause) {
    return transactionLost(cause);
  }
}
