import { RequestTimeoutException } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { getActionCall } from 'nestjs-jsend';
import { from, mergeMap, race, throwError } from 'rxjs';
import { codes } from '../../../support/app.js';
import { atomic } from '../bank/app.js';
import { Probe } from '../bank/probe.js';

// Long enough for the debit on a busy machine. The late credit is held until the answer has come.
const LIMIT_MS = 750;

/** Answers the batch as `timeout()` would, at the moment when a call is held. */
const impatient = {
  provide: APP_INTERCEPTOR,
  inject: [Probe],
  useFactory: (probe) => ({
    intercept(context, next) {
      if (getActionCall(context)) return next.handle();
      const timeout = () => throwError(() => new RequestTimeoutException());
      return race(next.handle(), from(probe.seen('held')).pipe(mergeMap(timeout)));
    },
  }),
};

async function finishLateWrite(probe) {
  probe.record('released');
  await Promise.all([probe.seen('late write ended'), probe.seen('transaction ended')]);
}

export function interruptions(withBank, database, { kind }) {
  const { call, debit } = kind;
  const transfer = atomic(debit, call('Bank.addLate', { account: 'bob', amount: 10 }));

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

  it('no commit after an interceptor has answered', () =>
    withBank({ providers: [impatient] }, async ({ http, probe }) => {
      await http
        .post('/batch')
        .send(atomic(debit, call('Bank.hold')))
        .expect(408);
      probe.record('released');
      await probe.seen('transaction ended');
      expect(await database.amounts()).toEqual([]);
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
