import { setTimeout as delay } from 'node:timers/promises';
import { Req } from '@nestjs/common';
import { Action, ActionDispatcher, ActionService, ActionSignal } from 'nestjs-jsend';
import { adapters, call, codes, success, withApp } from '../support/app.js';
import { gate, sleep, until } from '../support/async.js';

const [TIMEOUT, SKIPPED, ROLLED_BACK, TOO_LARGE] = [
  'call_timeout',
  'call_skipped',
  'call_rolled_back',
  'response_too_large',
].map((name) => `${name}_error`);
let events;
let pause;
beforeEach(() => {
  events = [];
  pause = gate();
});

@ActionService('S')
class Service {
  constructor(private readonly dispatcher: ActionDispatcher) {}
  @Action({ unchecked: true }) echo(args) {
    events.push('echo');
    return args;
  }
  @Action({ unchecked: true }) async later(args) {
    return args;
  }
  @Action() async wait(@ActionSignal() signal) {
    events.push('wait');
    await delay(60_000, undefined, { signal });
  }
  @Action() async pause() {
    await pause.opened;
    events.push('paused');
  }
  @Action() spin() {
    const own = events;
    own.push('spin');
    setImmediate(() => own.push('turn'));
    for (const end = performance.now() + 11; performance.now() < end;);
  }
  @Action({ unchecked: true }) async recurse(passesRequest, @Req() request) {
    events.push('level');
    const [item] = await this.dispatcher.handleRequests(passesRequest ? request : null, [
      call('S.recurse', passesRequest),
    ]);
    return item.data;
  }
  @Action() async nest(@Req() request) {
    // A call's timer starts at its first await. Both calls have the same timeout, so this await
    // makes the parent's timer start, and fire, before the child's.
    await Promise.resolve();
    events.push(
      codes(await this.dispatcher.handleRequests(request, [call('S.pause'), call('S.echo')])),
    );
  }
  @Action() chain() {
    events.push('link');
    if (events.length < 40)
      setImmediate(() => {
        this.dispatcher.handleRequests(null, [call('S.chain')]);
      });
  }
}

describe.each(adapters)('the bounds of a batch on %s', (adapter) => {
  const using = (batch, test) => withApp(adapter, { jsend: { batch }, providers: [Service] }, test);
  const text = 'é'.repeat(100);
  const itemBytes = Buffer.byteLength(JSON.stringify(success(text)));

  it.each([
    [2 * itemBytes, ['success', 'success', TOO_LARGE, SKIPPED]],
    [2 * itemBytes - 1, ['success', TOO_LARGE, SKIPPED, SKIPPED]],
  ])('stop at a maxResponseBytes of %i', (maxResponseBytes, expected) =>
    using({ maxResponseBytes }, async ({ batch }) => {
      const items = await batch(Array(4).fill(call('S.echo', text)));
      expect(codes(items)).toEqual(expected);
      expect(events).toHaveLength(expected.indexOf(TOO_LARGE) + 1);
      expect(items[expected.indexOf(TOO_LARGE)]).toMatchObject({
        status: 'error',
        statusCode: 500,
      });
      for (const item of items.slice(2))
        expect(item.message).toContain(`maxResponseBytes, ${maxResponseBytes} bytes`);
    }),
  );

  it('leave a running call its item, and roll an atomic batch back', () =>
    using({ maxResponseBytes: 100, transaction: (run) => run() }, async ({ batch }) => {
      const requests = [call('S.later', 1), call('S.echo', text), call('S.echo')];
      expect(codes(await batch({ parallel: true, requests }))).toEqual([
        'success',
        TOO_LARGE,
        SKIPPED,
      ]);
      expect(codes(await batch({ atomic: true, requests }))).toEqual([
        ROLLED_BACK,
        TOO_LARGE,
        SKIPPED,
      ]);
    }));

  it.each([
    [{}, ['success', TIMEOUT, SKIPPED, SKIPPED]],
    [{ parallel: true }, ['success', TIMEOUT, TIMEOUT, SKIPPED]],
    [{ atomic: true }, [ROLLED_BACK, TIMEOUT, SKIPPED, SKIPPED]],
  ])('end it at deadlineMs (%j)', (mode, expected) =>
    using(
      { deadlineMs: 300, maxConcurrency: 2, transaction: (run) => run() },
      async ({ batch }) => {
        const items = await batch({
          ...mode,
          requests: ['echo', 'wait', 'wait', 'echo'].map((name) => call(`S.${name}`)),
        });
        expect(codes(items)).toEqual(expected);
        for (const item of items.slice(1)) expect(item.message).toContain('deadlineMs, 300 ms');
      },
    ),
  );

  it('count the wait for a transaction, and run nothing in one that comes late', () => {
    const transaction = (run) => pause.opened.then(run).finally(() => events.push('ended'));
    return using({ deadlineMs: 20, transaction }, async ({ batch, logs }) => {
      expect(codes(await batch({ atomic: true, requests: [call('S.echo')] }))).toEqual([SKIPPED]);
      pause.open();
      await until(() => events.length > 0);
      expect([events, logs]).toEqual([['ended'], []]);
    });
  });

  it('wait for a commit that has begun, since it decides the items', () =>
    using(
      { deadlineMs: 200, transaction: (run) => run().then(() => sleep(250)) },
      async ({ batch }) =>
        expect(await batch({ atomic: true, requests: [call('S.echo', 1)] })).toEqual([success(1)]),
    ));

  it.each([false, true])(
    'give the event loop a turn between long calls (parallel: %s)',
    (parallel) =>
      using({}, async ({ batch }) => {
        await batch({ parallel, requests: Array(3).fill(call('S.spin')) });
        expect(events.slice(0, 5)).toEqual(['spin', 'turn', 'spin', 'turn', 'spin']);
      }),
  );

  it.each([true, false])('refuse nesting past 16 levels (with the request: %s)', (passesRequest) =>
    using({}, async ({ batch }) => {
      expect(await batch([call('S.recurse', passesRequest)])).toEqual([
        success('Batches may nest 16 levels deep at most.'),
      ]);
      expect(events).toHaveLength(17);
    }),
  );

  it('do not take a job that schedules its next run for nesting', () =>
    using({}, async ({ batch }) => {
      await batch([call('S.chain')]);
      await until(() => events.length === 40);
    }));

  it('stop a nested batch whose parent has timed out', () =>
    using({ timeoutMs: 20 }, async ({ batch }) => {
      expect(codes(await batch([call('S.nest')]))).toEqual([TIMEOUT]);
      await until(() => events.length > 0);
      expect(events).toEqual([[TIMEOUT, SKIPPED]]);
    }));
});

it('handleRequests ends with its signal', () =>
  withApp('express', { providers: [Service] }, async ({ app }) => {
    const dispatcher = app.get(ActionDispatcher);
    const controller = new AbortController();
    const { signal } = controller;
    const items = dispatcher.handleRequests(
      null,
      ['echo', 'wait', 'echo'].map((name) => call(`S.${name}`)),
      { signal },
    );
    await until(() => events.includes('wait'));
    controller.abort();
    expect(codes(await items)).toEqual(['success', SKIPPED, SKIPPED]);
    expect(codes(await dispatcher.handleRequests(null, [call('S.echo')], { signal }))).toEqual([
      SKIPPED,
    ]);
    expect(events).toEqual(['echo', 'wait']);
    await expect(dispatcher.handleRequests(null, [], { signal: controller })).rejects.toThrow(
      '"signal" must be an AbortSignal',
    );
  }));
