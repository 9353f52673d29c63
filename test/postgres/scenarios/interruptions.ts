import { call, codes } from '../../support/app.js';
import { atomic, debit } from '../bank/app.js';

// Long enough for the debit on a busy machine. The late credit is held until the answer has come.
const LIMIT_MS = 750;

const transfer = atomic(debit, call('Bank.addLate', { account: 'bob', amount: 10 }));

async function finishLateWrite(probe) {
  probe.record('released');
  await Promise.all([probe.seen('late write ended'), probe.seen('transaction ended')]);
}

export function interruptions(withBank, database) {
  it('hang-up', () =>
    withBank({}, async ({ http, probe }) => {
      const request = http.post('/batch').send(transfer);
      request.end(() => undefined);
      await probe.seen('held');
      request.abort();
      await probe.seen('aborted');
      await finishLateWrite(probe);
      expect([[], [-10, 10]]).toContainEqual(await database.amounts());
      expect(probe.events.at(-1)).toBe('transaction ended');
    }));

  it.each(['timeoutMs', 'deadlineMs'])('a late write, past %s', (limit) =>
    withBank({ batch: { [limit]: LIMIT_MS } }, async ({ batch, probe }) => {
      const items = await batch(transfer);
      await finishLateWrite(probe);
      expect(codes(items)).toEqual(['call_rolled_back_error', 'call_timeout_error']);
      expect(await database.amounts()).toEqual([]);
      expect(probe.events.at(-1)).toBe('transaction ended');
    }),
  );
}
