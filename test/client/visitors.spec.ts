import { AsyncLocalStorage } from 'node:async_hooks';
import { Controller, Get, Headers } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { createJsendClient } from 'nestjs-jsend/client';
import { adapters, call, success, useApp } from '../support/app.js';
import { gate, sleep } from '../support/async.js';
import { lossyFetch, recordingFetch, rejection } from '../support/client.js';

@ActionService('S')
class Service {
  @Action() token(@Headers('authorization') token) {
    return token;
  }
  @Action({ unchecked: true }) echo(args) {
    return args;
  }
}

@Controller()
class Routes {
  @Get('token') token(@Headers('authorization') token) {
    return token;
  }
}

const visitors = new AsyncLocalStorage();
const ofVisitor = () => ({ authorization: visitors.getStore() });

describe.each(adapters)('a client that visitors share, on %s', (adapter) => {
  const app = useApp(adapter, { providers: [Service], controllers: [Routes] });
  let recorder;
  const connect = (options) => {
    recorder = recordingFetch();
    return createJsendClient({ baseUrl: app.url, fetch: recorder, ...options });
  };
  const argsSent = () => recorder.sent.map(({ calls }) => calls.map(({ args }) => args));
  const asEach = (names, work) => Promise.all(names.map((name) => visitors.run(name, work)));
  const reused = {};

  it.each([
    ['gives an object', ofVisitor],
    ['changes one object', () => Object.assign(reused, ofVisitor())],
    ['reads the visitor after a wait', () => sleep(1).then(ofVisitor)],
  ])("sends each visitor's own token, where headers %s", async (_name, headers) => {
    const client = connect({ headers });
    const names = ['ada', 'bob', 'ada'];
    expect(await asEach(names, () => client.actions.S.token())).toEqual(names);
    expect(recorder.sent.map(({ calls }) => calls.length)).toEqual([2, 1]);
    expect(await asEach(names, () => client.get('/token'))).toEqual(names);
    expect(await asEach(names, () => client.batch([call('S.token')]))).toEqual(
      names.map((name) => [success(name)]),
    );
  });

  it("reads headers for a retry in the caller's context", async () => {
    let lost = 2;
    const fetch = lossyFetch(() => lost-- > 0 && 'request');
    const { token } = connect({ headers: ofVisitor, fetch, retry: () => true }).actions.S;
    expect(await asEach(['ada', 'bob'], () => token())).toEqual(['ada', 'bob']);
  });

  it('runs a fetch wrapper in the context of a caller whose call it sends', async () => {
    const seen = [];
    const wrapper = (url, init) => {
      seen.push([visitors.getStore(), init.headers.get('authorization')]);
      return fetch(url, init);
    };
    const { token } = connect({ headers: ofVisitor, fetch: wrapper }).actions.S;
    await asEach(['ada', 'bob'], () => token());
    expect(seen).toEqual([
      ['ada', 'ada'],
      ['bob', 'bob'],
    ]);
  });

  it('rejects only the call whose headers fail', async () => {
    const headers = () => (visitors.getStore() ? ofVisitor() : Promise.reject('no visitor'));
    const { token } = connect({ headers }).actions.S;
    expect(await Promise.all([rejection(token()), visitors.run('ada', token)])).toEqual([
      'no visitor',
      'ada',
    ]);
  });

  it("shares a request where the client's and the call's headers add up to the same", async () => {
    const { token } = connect({ headers: ofVisitor }).actions.S;
    await Promise.all([
      visitors.run('ada', token),
      visitors.run('bob', token, undefined, { headers: { Authorization: 'ada' } }),
    ]);
    expect(recorder.sent).toHaveLength(1);
  });

  it('shares a request, in the order of the calls, although their headers take different times', async () => {
    const waits = [
      () => sleep(20),
      () => undefined,
      async () => {
        for (let tick = 0; tick < 50; tick++) await null;
      },
      () => sleep(1),
    ];
    const { echo } = connect({
      headers: async () => {
        const wait = waits.shift();
        await wait();
        return { a: 'b' };
      },
    }).actions.S;
    await Promise.all([0, 1, 2, 3].map((n) => echo(n)));
    expect(argsSent()).toEqual([[0, 1, 2, 3]]);
  });

  it('goes on without the calls whose headers are slow, or never come', async () => {
    const slow = gate();
    const answers = [new Promise(() => {}), slow.opened, {}, slow.opened];
    const { echo } = connect({ headers: () => answers.shift() }).actions.S;
    const controller = new AbortController();
    const calls = [echo(0, { signal: controller.signal }), echo(1), echo(2), echo(3)];
    expect(await calls[2]).toBe(2);
    slow.open({});
    expect(await Promise.all([calls[1], calls[3]])).toEqual([1, 3]);
    controller.abort('stop');
    expect(await rejection(calls[0])).toBe('stop');
    expect(argsSent()).toEqual([[2], [1, 3]]);
  });
});

it('waits for no timer when all headers are there, and leaves none behind', async () => {
  jest.useFakeTimers({ doNotFake: ['queueMicrotask', 'nextTick', 'setImmediate'] });
  try {
    const fetch = async () => Response.json(success([success(1), success(2)]));
    const { S } = createJsendClient({ baseUrl: '', fetch, headers: async () => ({}) }).actions;
    expect(await Promise.all([S.a(), S.b()])).toEqual([1, 2]);
    expect(jest.getTimerCount()).toBe(0);
  } finally {
    jest.useRealTimers();
  }
});
