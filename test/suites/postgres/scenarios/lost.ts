import { AsyncLocalStorage } from 'node:async_hooks';
import { codes } from '../../../support/app.js';
import { atomic } from '../bank/app.js';

export const LOST = 'transaction_lost_error';

const outsideEveryStore = AsyncLocalStorage.snapshot();

/** An `aroundCall` that takes the second call out of the transaction's async context. */
export function losingSecondCall() {
  let count = 0;
  return (run) => (++count === 2 ? outsideEveryStore(run) : run());
}

/** What `inTransaction` must find. */
export function lost(withBank, database, { kind }) {
  const { call, credit, debit } = kind;

  it('a swallowed database error stops the next method', () =>
    withBank({}, async ({ batch, probe }) => {
      const items = await batch(
        atomic(call('Bank.subscribe'), call('Bank.addLate', { account: 'bob', amount: 10 }), debit),
      );
      expect(codes(items)).toEqual(['call_rolled_back_error', LOST, 'call_skipped_error']);
      expect(probe.events).not.toContain('held');
    }));

  it('a swallowed database error stops the commit', () =>
    withBank({}, async ({ batch }) => {
      expect(codes(await batch(atomic(debit, call('Bank.subscribe'))))).toEqual([LOST, LOST]);
      expect(await database.amounts()).toEqual([]);
    }));

  it('a call whose context has lost the transaction', () =>
    withBank({ batch: { aroundCall: losingSecondCall() } }, async ({ batch }) => {
      const items = await batch(atomic(debit, credit, credit));
      expect(codes(items)).toEqual(['call_rolled_back_error', LOST, 'call_skipped_error']);
      expect(items[1]).toMatchObject({ status: 'error', statusCode: 500 });
      expect(await database.amounts()).toEqual([]);
    }));
}
