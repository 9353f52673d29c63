import { createHook } from 'node:async_hooks';
import { setTimeout as delay } from 'node:timers/promises';
import { UseGuards } from '@nestjs/common';
import {
  Action,
  ActionContext,
  ActionDispatcher,
  ActionService,
  ActionSignal,
  Jsend,
} from 'nestjs-jsend';
import { Observable } from 'rxjs';
import { adapters, call, codes, success, useApp, withApp } from '../support/app.js';
import { gate, sleep, until } from '../support/async.js';

let events;
let gates;
const gateNamed = (name) => {
  gates[name] ??= gate();
  return gates[name];
};
beforeEach(() => {
  events = [];
  gates = {};
});

const closeListenersOf = (request) => request.socket._httpMessage.listenerCount('close');

@ActionService('S')
class Service {
  @Action({ unchecked: true }) echo(args) {
    events.push('echo');
    return args;
  }
  @Action({ unchecked: true }) async wait({ name }) {
    events.push(name);
    await gateNamed(name).opened;
    return name;
  }
  @Action() fail() {
    return Jsend.fail('no');
  }
  @Action() async late() {
    await gateNamed('late').opened;
    throw new Error('Late');
  }
  @Action() async abortable(@ActionSignal() signal) {
    events.push('started');
    signal.addEventListener('abort', () => events.push('aborted'));
    await delay(60_000, undefined, { signal });
  }
  @Action() endless() {
    return new Observable(() => () => events.push('unsubscribed'));
  }
  @Action() @UseGuards({ canActivate: () => gateNamed('guard').opened }) slowGuard() {
    events.push('ran');
  }
  @Action() async listeners(@ActionContext() request) {
    return closeListenersOf(request);
  }
}

const wait = (name, rest) => call('S.wait', { name }, rest);

describe.each(adapters)('scheduling on %s', (adapter) => {
  const app = useApp(adapter, { jsend: { batch: { maxConcurrency: 2 } }, providers: [Service] });

  it('runs calls in order by default', async () => {
    const items = app.batch([wait('a'), wait('b')]);
    await until(() => events.length > 0);
    await sleep(10);
    expect(events).toEqual(['a']);
    ['b', 'a'].forEach((name) => gateNamed(name).open());
    expect(await items).toEqual([success('a'), success('b')]);
  });

  it('runs maxConcurrency calls at once, and answers in request order', async () => {
    const items = app.batch({ parallel: true, requests: [...'abc'].map((name) => wait(name)) });
    await until(() => events.length > 0);
    expect(events).toEqual(['a', 'b']);
    gateNamed('b').open();
    await until(() => events.includes('c'));
    ['c', 'a'].forEach((name) => gateNamed(name).open());
    expect(await items).toEqual([...'abc'].map((name) => success(name)));
  });

  it('lets a parallel call wait for its sources only, without holding a slot', async () => {
    const requests = [wait('a', { id: 'a' }), call('S.echo', {}, { refs: { x: 'a' } }), wait('b')];
    const items = app.batch({ parallel: true, requests });
    await until(() => events.length > 0);
    expect(events).toEqual(['a', 'b']);
    gateNamed('a').open();
    await until(() => events.includes('echo'));
    gateNamed('b').open();
    expect((await items)[1]).toEqual(success({ x: 'a' }));
  });

  it('skips the calls after a failure under stopOnFailure', async () => {
    const items = await app.batch({
      stopOnFailure: true,
      requests: [call('S.echo'), call('S.fail'), call('S.echo', 1, { id: 'z' })],
    });
    expect(codes(items)).toEqual(['success', 412, 'call_skipped_error']);
    expect(items[2]).toMatchObject({ status: 'fail', statusCode: 424, id: 'z' });
    expect(events).toEqual(['echo']);
  });

  it('lets started parallel calls finish under stopOnFailure', async () => {
    gateNamed('a').open();
    const items = await app.batch({
      parallel: true,
      stopOnFailure: true,
      requests: [wait('a'), call('S.fail'), wait('b')],
    });
    expect(codes(items)).toEqual(['success', 412, 'call_skipped_error']);
  });

  it.each([false, true])(
    'starts no call once the client is gone (parallel: %s)',
    async (parallel) => {
      const client = new AbortController();
      const body = JSON.stringify({
        parallel,
        requests: [call('S.abortable'), call('S.abortable'), call('S.echo')],
      });
      const sent = fetch(`${app.url}/batch`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body,
        signal: client.signal,
      });
      await until(() => events.length > 0);
      client.abort();
      await expect(sent).rejects.toThrow('aborted');
      await until(() => events.includes('aborted'));
      await sleep(20);
      expect(events).toEqual(
        parallel ? ['started', 'started', 'aborted', 'aborted'] : ['started', 'aborted'],
      );
      expect(app.logs).toEqual([]);
    },
  );

  it('adds one listener to the response for the whole batch, and removes it', () => {
    // This hook runs after the last call, while the response is still open.
    const jsend = { optional: (request) => ({ atEnd: closeListenersOf(request) }) };
    return withApp(adapter, { jsend, providers: [Service] }, async ({ http }) => {
      const { body } = await http.post('/batch').send(Array(3).fill(call('S.listeners')));
      const { atEnd } = body;
      expect(body.data.map(({ data }) => data)).toEqual([atEnd, atEnd + 1, atEnd + 1]);
    });
  });

  describe('past timeoutMs', () => {
    const onError = jest.fn();
    const hurried = useApp(adapter, {
      jsend: { batch: { timeoutMs: 20 }, exposeErrors: false, onError },
      providers: [Service],
    });

    it('a call is a 504, its signal fires, and the next call runs', async () => {
      onError.mockClear();
      expect(await hurried.batch([call('S.abortable'), call('S.echo', 1)])).toEqual([
        {
          status: 'error',
          code: 'call_timeout_error',
          statusCode: 504,
          message: 'The call took longer than 20 ms.',
        },
        success(1),
      ]);
      expect(events).toEqual(['started', 'aborted', 'echo']);
      expect([hurried.logs.length, onError.mock.calls.length]).toEqual([1, 1]);
    });

    it('an observable is unsubscribed', async () => {
      expect(codes(await hurried.batch([call('S.endless')]))).toEqual(['call_timeout_error']);
      expect(events).toEqual(['unsubscribed']);
    });

    it('a method does not start after its slow guard', async () => {
      expect(codes(await hurried.batch([call('S.slowGuard')]))).toEqual(['call_timeout_error']);
      gateNamed('guard').open(true);
      await sleep(10);
      expect(events).toEqual([]);
    });

    it('a late rejection is logged', async () => {
      await hurried.batch([call('S.late')]);
      gateNamed('late').open();
      await until(() => hurried.logs.length === 2);
      expect(hurried.logs[1].text).toMatch(/failed after its timeout[^]*Late/);
    });
  });
});

describe('timers', () => {
  const app = useApp('express', { providers: [Service] });
  const timersOf = async (calls) => {
    const timers = [];
    const hook = createHook({
      init: (_id, type, _trigger, timer) => {
        if (type === 'Timeout') timers.push(timer);
      },
    }).enable();
    await app.app.get(ActionDispatcher).handleRequests(null, calls);
    hook.disable();
    return timers;
  };

  it('are not made for synchronous actions', async () =>
    expect(await timersOf([call('S.echo'), call('S.fail')])).toEqual([]));

  it('are cleared when a call ends, either way', async () => {
    ['a', 'late'].forEach((name) => gateNamed(name).open());
    expect((await timersOf([wait('a'), call('S.late')])).map((timer) => timer._destroyed)).toEqual([
      true,
      true,
    ]);
  });
});
