import { database } from '../database/database.js';

/** Hooks that need a provider come from `JsendModule.forRootAsync`: see docs/batch/transactions.md. */
export const transactionHooks = {
  /** A call that outlives its transaction still finds it in the store, closed, and cannot write. */
  transaction(run: () => Promise<void>): Promise<void> {
    const { postgres, currentTransaction } = database;
    return postgres.transaction((transaction) => currentTransaction.run(transaction, run));
  },

  async inTransaction(): Promise<boolean> {
    const transaction = database.currentTransaction.getStore();
    if (!transaction) return false;
    // Throws if a call caught a database error, which makes PostgreSQL turn COMMIT into ROLLBACK.
    await transaction.query('select 1');
    return true;
  },
};
