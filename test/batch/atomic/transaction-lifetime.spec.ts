import { UseInterceptors } from '@nestjs/common';
import { Action, ActionDispatcher, ActionService, ActionSignal } from 'nestjs-jsend';
import { defer, of, retry, tap, timeout } from 'rxjs';
import { adapters, call, codes, success, withApp } from '../../support/app.js';
import { gate, sleep, until } from '../../support/async.js';
import { passThrough, post } from '../../support/batch.js';
import { Ledger } from '../../support/ledger.js';

const TIMEOUT = 'call_timeout_error';
const ROLLED_BACK = 'call_rolled_back_error';
let ledger;
let pause;
let events;
beforeEach(() => {
  ledger = new Ledger();
  pause = gate();
  events = [];
});

const writeLate = async () => {
  events.push('waiting');
  await pause.opened;
  ledger.write('credit');
};
const piping = (operator) => ({ intercept: (_context, next) => next.handle().pipe(operator) });

@ActionService('S')
class Service {
  constructor(private readonly dispatcher: ActionDispatcher) {}
  @Action() debit() {
    ledger.write('debit');
  }
  @Action() credit() {
    return writeLate();
  }
  @Action() @UseInterceptors(passThrough) intercepted(@ActionSignal() signal) {
    signal.addEventListener('abort', () => events.push('aborted'));
    return writeLate();
  }
  @Action() observable() {
    return defer(writeLate);
  }
  @Action() nested() {
    return this.dispatcher.handleRequests(null, [call('S.credit')]);
  }
  @Action()
  @UseInterceptors(piping(timeout({ first: 5, with: () => of('fallback') })))
  impatient() {
    return writeLate();
  }
  @Action() @UseInterceptors(piping(tap(() => events.push('recorded')))) recorded() {
    return writeLate();
  }
  @Action() @UseInterceptors(piping(retry())) async retried() {
    await writeLate();
    throw new Error('Again');
  }
  @Action({ unchecked: true }) add(args) {
    args.amounts[0] += 10;
    events.push('add');
    if (events.length === 1) throw new Error('Retry');
    return args.amounts[0];
  }
}

const atomic = (...names) => ({ atomic: true, requests: names.map((name) => call(`S.${name}`)) });
const transaction = (run) => ledger.transaction(run);

describe.each(adapters)('the end of a transaction on %s', (adapter) => {
  const using = (batch, test) =>
    withApp(adapter, { jsend: { batch: { transaction, ...batch } }, providers: [Service] }, test);
  const finish = async () => {
    pause.open();
    await until(() => ledger.open === 0);
    await sleep(5);
  };

  it.each([
    [
      ['debit', 'intercepted'],
      ['debit', 'credit'],
    ],
    [['debit', 'intercepted', 'debit'], []],
  ])('stores all or nothing of %j when the client hangs up', (names, rows) =>
    using({}, async ({ url }) => {
      const { hangUp } = post(url, atomic(...names));
      await until(() => events.includes('waiting'));
      hangUp();
      await until(() => events.includes('aborted'));
      await finish();
      expect(ledger.rows).toEqual(rows);
    }),
  );

  it.each(['credit', 'intercepted', 'observable'])(
    'comes after a timed-out %s method, and the answer before',
    (name) =>
      using({ timeoutMs: 20 }, async ({ batch }) => {
        expect(codes(await batch(atomic('debit', name)))).toEqual([ROLLED_BACK, TIMEOUT]);
        expect(ledger.open).toBe(1);
        await finish();
        expect(ledger.rows).toEqual([]);
      }),
  );

  it.each(['nested', 'impatient'])(
    'rolls back when the work of a %s call outlasts timeoutMs',
    (name) =>
      using({ timeoutMs: 50 }, async ({ batch, logs }) => {
        expect(codes(await batch(atomic('debit', name)))[0]).toBe(ROLLED_BACK);
        expect([ledger.open, logs.at(-1).text]).toEqual([
          1,
          expect.stringContaining('longer than 50 ms'),
        ]);
        await finish();
        expect(ledger.rows).toEqual([]);
      }),
  );

  it('commits only after a method that its interceptor gave up on', () =>
    using({}, async ({ batch }) => {
      const items = batch(atomic('impatient', 'debit'));
      await until(() => events.includes('waiting'));
      await sleep(30);
      expect([ledger.open, ledger.rows]).toEqual([1, []]);
      await finish();
      expect([codes(await items), ledger.rows.sort()]).toEqual([
        ['success', 'success'],
        ['credit', 'debit'],
      ]);
    }));

  it('allows no retry once the client has been told of a rollback', () =>
    using(
      { timeoutMs: 20, transaction: (run) => transaction(run).catch(() => transaction(run)) },
      async ({ batch, logs }) => {
        await batch(atomic('debit', 'credit'));
        await finish();
        expect([ledger.rows, events, logs.length]).toEqual([[], ['waiting'], 1]);
      },
    ));

  it('gives a retry the arguments as they were sent', () =>
    using({ transaction: (run) => run().catch(run) }, async ({ batch }) =>
      expect(await batch({ atomic: true, requests: [call('S.add', { amounts: [100] })] })).toEqual([
        success(110),
      ]),
    ));

  it('lets interceptors see how a timed-out method ends, and start no other', () =>
    using({ timeoutMs: 20 }, async ({ batch }) => {
      expect(codes(await batch([call('S.recorded'), call('S.retried')]))).toEqual([
        TIMEOUT,
        TIMEOUT,
      ]);
      await finish();
      expect(events).toEqual(['waiting', 'waiting', 'recorded']);
    }));
});

it.each([
  [20, 30_000],
  [45_000, 45_000],
])('with a timeoutMs of %i, rolls back after %i ms of waiting, and logs it', (timeoutMs, limitMs) =>
  withApp(
    'express',
    { jsend: { batch: { transaction, timeoutMs } }, providers: [Service] },
    async ({ app, logs }) => {
      jest.useFakeTimers({
        doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask', 'performance'],
      });
      try {
        const items = app.get(ActionDispatcher).handleRequests(null, atomic('credit'));
        while (events.length === 0) await new Promise(setImmediate);
        await jest.advanceTimersByTimeAsync(timeoutMs);
        expect(codes(await items)).toEqual([TIMEOUT]);
        await jest.advanceTimersByTimeAsync(limitMs - 1);
        expect(ledger.open).toBe(1);
        await jest.advanceTimersByTimeAsync(1);
        expect(ledger.open).toBe(0);
        expect(logs.at(-1)).toMatchObject({
          level: 'error',
          text: expect.stringContaining(`after ${limitMs} ms of waiting`),
        });
      } finally {
        jest.useRealTimers();
      }
    },
  ),
);
