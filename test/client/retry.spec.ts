import { Body, Controller, Headers, Post, UnauthorizedException, UseGuards } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { createJsendClient, JsendFailError } from 'nestjs-jsend/client';
import { adapters, call, codes, useApp } from '../support/app.js';
import { gate } from '../support/async.js';
import { recordingFetch, rejection } from '../support/client.js';

let writes;
let token;
beforeEach(() => {
  writes = [];
  token = 'old';
});

const NeedsNewToken = UseGuards({
  canActivate(context) {
    if (context.switchToHttp().getRequest().headers.authorization === 'new') return true;
    throw new UnauthorizedException();
  },
});

@ActionService('S')
class Service {
  @Action({ unchecked: true }) open(args) {
    writes.push(args);
    return args;
  }
  @Action({ unchecked: true }) @NeedsNewToken guarded(args) {
    return this.open(args);
  }
  @Action() @NeedsNewToken key(@Headers('idempotency-key') key) {
    return key;
  }
}

@Controller()
class Routes {
  @Post('guarded') @NeedsNewToken guarded(@Body() body) {
    return body;
  }
}

function refresh(_error, attempt) {
  token = 'new';
  return attempt === 1;
}

describe.each(
  adapters.flatMap((adapter) => [
    [adapter, false],
    [adapter, true],
  ]),
)('retry on %s, with stream: %s', (adapter, stream) => {
  const app = useApp(adapter, { providers: [Service], controllers: [Routes] });
  let sent;
  const connect = (retry, options) => {
    const fetch = recordingFetch();
    ({ sent } = fetch);
    const headers = () => ({ authorization: token });
    return createJsendClient({ baseUrl: app.url, fetch, headers, stream, retry, ...options });
  };

  it('sends the refused call alone again, with fresh headers and the same arguments', async () => {
    const { S } = connect(refresh).actions;
    const args = { n: 2 };
    const calls = Promise.all([
      S.open(1),
      S.guarded(args, { headers: { 'x-own': 'kept' } }),
      S.open(3, { headers: { 'x-own': 'kept' } }),
    ]);
    args.n = 0;
    expect(await calls).toEqual([1, { n: 2 }, 3]);
    expect(writes).toHaveLength(3);
    expect(sent.map(({ calls }) => calls.length)).toEqual([1, 2, 1]);
    expect(Object.fromEntries(sent[2].headers)).toMatchObject({
      authorization: 'new',
      'x-own': 'kept',
    });
  });

  it('counts attempts for each call, and rejects with the last failure', async () => {
    const asked = [];
    const { S } = connect(async (error, attempt) => {
      asked.push([error, attempt]);
      return attempt < 3;
    }).actions;
    await rejection(S.guarded());
    const error = await rejection(S.guarded());
    expect(asked.map(([, attempt]) => attempt)).toEqual([1, 2, 3, 1, 2, 3]);
    expect(error).toBe(asked[5][0]);
    expect(sent).toHaveLength(6);
  });

  it('retries plain requests and request()', async () => {
    const client = connect(refresh);
    expect(await client.post('/guarded', { a: 1 })).toEqual({ a: 1 });
    token = 'old';
    expect((await client.request('POST', '/guarded', { body: { a: 1 } })).statusCode).toBe(201);
    expect(sent).toHaveLength(4);
  });

  it('retries an explicit batch that is refused whole, and never for an item', async () => {
    const retry = jest.fn((_error, attempt) => attempt === 1);
    const client = connect(retry);
    expect(codes(await client.batch([call('S.open'), call('S.guarded')]))).toEqual([
      'success',
      401,
    ]);
    expect(retry).not.toHaveBeenCalled();
    const refusal = await rejection(client.batch([call('S.open')], { atomic: true }));
    expect([refusal.statusCode, sent.length]).toEqual([400, 3]);
  });

  it('rejects with what retry throws, also if that is the fail of another request', async () => {
    const other = new JsendFailError({ status: 'fail', data: 'Signed out' }, 401);
    const client = connect(() => Promise.reject(other));
    expect(await rejection(client.actions.S.guarded())).toBe(other);
    expect(await rejection(client.request('POST', '/guarded'))).toBe(other);
  });

  it('rejects at once on an abort while retry is waiting, and sends nothing more', async () => {
    const asked = gate();
    const answered = gate();
    const client = connect(() => {
      asked.open();
      return answered.opened;
    });
    const controller = new AbortController();
    const pending = rejection(client.actions.S.guarded(1, { signal: controller.signal }));
    await asked.opened;
    controller.abort('stop');
    expect(await pending).toBe('stop');
    answered.open(true);
    await client.actions.S.open(2);
    expect(sent.flatMap(({ calls }) => calls.map(({ args }) => args))).toEqual([1, 2]);
  });

  it("is not asked about an abort, or the app's own mistakes", async () => {
    const retry = jest.fn(() => true);
    const client = connect(retry);
    const controller = new AbortController();
    const { signal } = controller;
    const pending = [
      client.actions.S.open(1, { signal }),
      client.post('/guarded', {}, { signal }),
      client.actions.S.open(1n),
      connect(retry, { headers: () => Promise.reject('no token') }).actions.S.open(),
    ];
    controller.abort('stop');
    expect(await Promise.all(pending.map(rejection))).toEqual([
      'stop',
      'stop',
      expect.any(TypeError),
      'no token',
    ]);
    expect(retry).not.toHaveBeenCalled();
  });

  it('retries a call under the idempotency key that it had at first', async () => {
    const { S } = connect((_error, attempt) => {
      if (attempt === 2) token = 'new';
      return attempt < 3;
    }).actions;
    const options = { headers: { 'Idempotency-Key': 'K' } };
    const calls = [S.open(0, options), S.key(undefined, options), S.key(undefined, options)];
    expect(await Promise.all(calls)).toEqual([0, 'K:1', 'K:2']);
  });
});

it('refuses a retry that is no function', () => {
  expect(() => createJsendClient({ baseUrl: '', retry: 3 })).toThrow('"retry" must be a function.');
});
