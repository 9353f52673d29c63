import { UseInterceptors } from '@nestjs/common';
import fc from 'fast-check';
import { Action, ActionService, ActionSignal, Jsend } from 'nestjs-jsend';
import { defer } from 'rxjs';
import { adapters, call, useApp } from '../../support/app.js';
import { gate, until } from '../../support/async.js';
import { passThrough, post } from '../../support/batch.js';
import { Ledger } from '../../support/ledger.js';

let run;
const turn = () => new Promise(setImmediate);
const aborted = (signal) =>
  new Promise((resolve) =>
    signal.aborted ? resolve() : signal.addEventListener('abort', resolve),
  );

const fates = {
  succeeds: turn,
  throws: () => Promise.reject(new Error('Failed')),
  refuses: () => Jsend.fail('no'),
  failsOnce: () => (run.attempts === 1 ? Promise.reject(new Error('Retry')) : undefined),
  // It goes on only once the client has its answer.
  timesOut: () => run.answered.opened,
  hangsUp: (signal) => {
    run.hangUp();
    return aborted(signal);
  },
  hangsUpAndHeeds: (signal) => {
    run.hangUp();
    return aborted(signal).then(() => signal.throwIfAborted());
  },
};

/** Writes one row before the call's `fate` and one row after it. */
async function work({ index, fate }, signal) {
  const { ledger } = run;
  run.running++;
  try {
    ledger.write(`${index}a`);
    const result = await fates[fate](signal);
    await turn();
    ledger.write(`${index}b`);
    return result;
  } finally {
    run.running--;
  }
}

@ActionService('S')
class Service {
  @Action({ unchecked: true }) plain(args, @ActionSignal() signal) {
    return work(args, signal);
  }
  @Action({ unchecked: true }) @UseInterceptors(passThrough) intercepted(
    args,
    @ActionSignal() signal,
  ) {
    return work(args, signal);
  }
  @Action({ unchecked: true }) observable(args, @ActionSignal() signal) {
    return defer(() => work(args, signal));
  }
}

const attempt = (body) => {
  run.attempts++;
  return run.ledger.transaction(
    body,
    () => run.failsToCommit && Promise.reject(new Error('No commit')),
  );
};
const transaction = (body) =>
  (run.retries ? attempt(body).catch(() => attempt(body)) : attempt(body)).finally(() => {
    run.hasEnded = true;
  });

const anyCall = fc.record({
  action: fc.constantFrom('plain', 'intercepted', 'observable'),
  fate: fc.oneof(
    { arbitrary: fc.constant('succeeds'), weight: 2 },
    { arbitrary: fc.constantFrom(...Object.keys(fates)), weight: 1 },
  ),
});
const anyHook = fc.record({
  retries: fc.boolean(),
  failsToCommit: fc.constantFrom(false, false, false, true),
});

describe.each(adapters)('an atomic batch on %s', (adapter) => {
  // A client that has hung up gets no items, so they are read from the hook.
  const onItem = (item) => run.items.push(item);
  const app = useApp(adapter, {
    jsend: { batch: { transaction, onItem, timeoutMs: 40 } },
    providers: [Service],
  });

  it('stores all or nothing, and its items say which', async () => {
    const outcomes = new Set();
    await fc.assert(
      fc.asyncProperty(
        fc.array(anyCall, { minLength: 1, maxLength: 4 }),
        anyHook,
        async (calls, hook) => {
          const requests = calls.map(({ action, fate }, index) =>
            call(`S.${action}`, { index, fate }),
          );
          const { hangUp } = post(app.url, { atomic: true, requests });
          run = {
            ...hook,
            hangUp,
            ledger: new Ledger(),
            answered: gate(),
            items: [],
            attempts: 0,
            running: 0,
          };
          await until(() => run.items.length === calls.length);
          run.answered.open();
          await until(() => run.hasEnded && run.running === 0);
          hangUp();

          const successes = run.items.filter(({ status }) => status === 'success').length;
          const all = calls.flatMap((_call, index) => [`${index}a`, `${index}b`]);
          expect([successes, run.ledger.rows]).toEqual(
            successes > 0 ? [calls.length, all] : [0, []],
          );
          for (const { code = 'success' } of run.items) outcomes.add(code);
        },
      ),
      { seed: 8, numRuns: 80 },
    );
    expect([...outcomes]).toEqual(
      expect.arrayContaining([
        'success',
        'call_timeout_error',
        'call_rolled_back_error',
        'call_skipped_error',
        'service_call_error',
      ]),
    );
  });
});
