import { getEventListeners } from 'node:events';
import { All, Controller, Delete, HttpCode, Req } from '@nestjs/common';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { createJsendClient, JsendFailError, JsendServerError } from 'nestjs-jsend/client';
import { adapters, call, codes, useApp, withApp } from '../support/app.js';
import { gate, until } from '../support/async.js';
import { ScriptController, run } from '../support/script.controller.js';
import { rejection } from '../support/client.js';

let held;
let started;
beforeEach(() => {
  held = gate();
  started = 0;
});

@ActionService('S')
class Service {
  @Action({ unchecked: true }) echo(args) {
    return args;
  }
  @Action({ unchecked: true }) async hold(args) {
    started++;
    await held.opened;
    return args;
  }
  @Action() fail() {
    throw Jsend.fail(
      { a: 'no' },
      { code: 'NO', message: 'Refused', statusCode: 409, optional: { help: '/h' } },
    );
  }
  @Action() boom() {
    throw new Error('Boom');
  }
}

@Controller()
class EchoController {
  @All('echo') echo(@Req() { method, url, body, headers }) {
    return { method, url, body, token: headers['x-token'] };
  }
  @Delete('nothing') @HttpCode(204) nothing() {}
}

describe.each(adapters)('the client against %s', (adapter) => {
  const app = useApp(adapter, { providers: [Service], controllers: [EchoController] });
  let sent;
  const connect = (options) => {
    sent = [];
    return createJsendClient({
      baseUrl: `${app.url}/`,
      fetch: (url, init) => {
        sent.push(init);
        return fetch(url, init);
      },
      ...options,
    });
  };
  const groupSizes = () => sent.map(({ body }) => JSON.parse(body).requests.length);

  it('sends plain requests', async () => {
    const client = connect({ headers: async () => ({ 'X-Token': 'shared' }) });
    const query = { a: [1, 'x y'], at: new Date(0), none: undefined, off: false };
    expect(await client.get('/echo?z=1', { query })).toMatchObject({
      token: 'shared',
      url: '/echo?z=1&a=1&a=x+y&at=1970-01-01T00%3A00%3A00.000Z&off=false',
    });
    for (const method of ['post', 'put', 'patch']) {
      expect(await client[method]('echo', { a: 1 }, { headers: { 'x-token': 'own' } })).toEqual({
        method: method.toUpperCase(),
        url: '/echo',
        body: { a: 1 },
        token: 'own',
      });
    }
    expect((await client.post('/echo', new URLSearchParams({ a: '1' }))).body).toEqual({ a: '1' });
    expect(await client.delete('/nothing')).toBeNull();
    expect(await rejection(client.get('/nowhere'))).toMatchObject({
      name: 'JsendFailError',
      statusCode: 404,
    });
  });

  it('sends the calls of one tick together, and settles each by itself', async () => {
    const { S } = connect().actions;
    const [value, fail, error, unsendable] = await Promise.all([
      S.echo(0),
      ...[S.fail(), S.boom(), S.echo(1n)].map(rejection),
    ]);
    expect(value).toBe(0);
    expect([fail, error, unsendable]).toEqual([
      expect.any(JsendFailError),
      expect.any(JsendServerError),
      expect.any(TypeError),
    ]);
    expect(fail).toMatchObject({
      statusCode: 409,
      code: 'NO',
      data: { a: 'no' },
      message: 'Refused',
      body: { help: '/h' },
    });
    expect(error).toMatchObject({ statusCode: 500, code: 'service_call_error', message: 'Boom' });
    await S.echo();
    expect(groupSizes()).toEqual([3, 1]);
    expect(JSON.parse(sent[0].body).parallel).toBe(true);
  });

  it("splits at maxCalls, and before Nest's body limit", async () => {
    const numbers = Array.from({ length: 205 }, (_value, index) => index);
    const { S } = connect().actions;
    expect(await Promise.all(numbers.map((n) => S.echo(n)))).toEqual(numbers);
    const large = Array(5).fill('€'.repeat(15_000));
    expect(await Promise.all(large.map((text) => S.echo(text)))).toEqual(large);
    expect(groupSizes()).toEqual([100, 100, 5, 2, 2, 1]);
  });

  it('rejects every call when the whole batch is refused', async () => {
    const { S } = connect({ maxCalls: 101 }).actions;
    const errors = await Promise.all(Array.from({ length: 101 }, () => rejection(S.echo())));
    expect(new Set(errors.map(({ statusCode }) => statusCode))).toEqual(new Set([413]));
  });

  it('gives the items of an explicit batch unthrown', async () => {
    expect(
      codes(await connect().batch([call('S.fail'), call('S.echo')], { stopOnFailure: true })),
    ).toEqual(['NO', 'call_skipped_error']);
  });

  it('aborts one call and leaves its neighbours alone', async () => {
    const { S } = connect().actions;
    const early = new AbortController();
    const late = new AbortController();
    const unused = new AbortController();
    const calls = [early, late, unused].map(({ signal }, index) => S.hold(index, { signal }));
    early.abort('early');
    expect(await rejection(calls[0])).toBe('early');
    await until(() => started === 2);
    late.abort('late');
    expect(await rejection(calls[1])).toBe('late');
    held.open();
    expect(await calls[2]).toBe(2);
    expect(groupSizes()).toEqual([2]);
    await until(() => getEventListeners(unused.signal, 'abort').length === 0);
  });

  it('gives up the request once nobody waits for it, and sends none for an aborted signal', async () => {
    const client = connect();
    const controller = new AbortController();
    const { signal } = controller;
    const pending = [
      client.actions.S.hold(1, { signal }),
      client.actions.S.hold(2, { signal }),
      client.batch([call('S.hold')], { signal }),
    ];
    await until(() => started === 3);
    controller.abort('stop');
    pending.push(client.get('/echo', { signal }), client.actions.S.echo(1, { signal }));
    expect(await Promise.all(pending.map(rejection))).toEqual(Array(5).fill('stop'));
    expect(sent.map((init) => init.signal.aborted)).toEqual([true, true]);
    held.open();
  });

  it('sends bytes as they are', async () => {
    const bytes = new TextEncoder().encode('{"a":1}');
    const { body } = await connect().post('/echo', bytes, {
      headers: { 'content-type': 'application/json' },
    });
    expect(body).toEqual({ a: 1 });
  });

  it('does not take await for a call', async () => {
    await connect().actions.S;
    expect(sent).toEqual([]);
  });
});

it('finds the real status under alwaysOk', () =>
  withApp(
    'express',
    { jsend: { alwaysOk: true }, controllers: [ScriptController] },
    async (app) => {
      await run(app, () => Jsend.fromStatus(404, 'No'));
      expect(await rejection(createJsendClient({ baseUrl: app.url }).get('/script'))).toMatchObject(
        { statusCode: 404, message: 'No' },
      );
    },
  ));
