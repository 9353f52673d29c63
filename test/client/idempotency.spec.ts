import { randomUUID } from 'node:crypto';
import { Body, Controller, Post } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { createJsendClient } from 'nestjs-jsend/client';
import { adapters, call, useApp } from '../support/app.js';
import { gate, until } from '../support/async.js';
import { Idempotent, lossyFetch, recordingFetch, rejection } from '../support/client.js';

let paid;
let held;
beforeEach(() => {
  paid = [];
  held = undefined;
});

async function pay({ to }) {
  paid.push(to);
  await held?.opened;
  return to;
}

@Controller()
class Routes {
  @Post('pay') @Idempotent() pay(@Body() body) {
    return pay(body);
  }
}

function appWith(place) {
  const onAction = place === 'each action' ? Idempotent() : () => {};
  @ActionService('S')
  class Service {
    @Action({ unchecked: true }) @onAction pay(args) {
      return pay(args);
    }
  }
  const decorators = place === 'the batch route' ? [Idempotent()] : [];
  return { jsend: { batchRoute: { decorators } }, providers: [Service], controllers: [Routes] };
}

const newKey = () => ({ 'Idempotency-Key': randomUUID() });
const isTransport = (error) => error.name === 'JsendTransportError';

describe.each(
  adapters.flatMap((adapter) => [
    [adapter, 'the batch route', false],
    [adapter, 'the batch route', true],
    [adapter, 'each action', false],
  ]),
)('keyed calls on %s, with records on %s and stream: %s', (adapter, place, stream) => {
  const app = useApp(adapter, appWith(place));
  let recorder;
  const connect = (losses, options) => {
    recorder = recordingFetch();
    const fetch = lossyFetch(() => losses.shift(), recorder);
    return createJsendClient({ baseUrl: app.url, stream, fetch, retry: isTransport, ...options });
  };
  const payEach = (client, names, options) =>
    Promise.all(names.map((to) => client.actions.S.pay({ to }, options)));

  it.each([[['request']], [['answer']], [['answer', 'request', 'answer']]])(
    'runs each once, and resolves both, after losing %j',
    async (losses) => {
      expect(await payEach(connect([...losses]), ['a', 'b'], { headers: newKey() })).toEqual([
        'a',
        'b',
      ]);
      expect(paid).toEqual(['a', 'b']);
    },
  );

  it("does so under a key in the client's headers", async () => {
    expect(await payEach(connect(['answer'], { headers: newKey() }), ['a', 'b'])).toEqual([
      'a',
      'b',
    ]);
    expect(paid).toEqual(['a', 'b']);
  });

  it.each(['runs', 'has been answered'])(
    'lets a later retry share the one that %s',
    async (state) => {
      const later = gate();
      const answers = [true, later.opened];
      held = gate();
      const { S } = connect(['request'], { retry: () => answers.shift() }).actions;
      const options = { headers: newKey() };
      const calls = [S.pay({ to: 'a' }, options), S.pay({ to: 'b' }, options)];
      await until(() => paid.length === 2);
      if (state === 'runs') later.open(true);
      held.open();
      await calls[0];
      later.open(true);
      expect(await Promise.all(calls)).toEqual(['a', 'b']);
      expect(recorder.sent).toHaveLength(1);
    },
  );

  it('resolves a call whose neighbour has given up', async () => {
    const answers = [false, true];
    const { S } = connect(['answer'], { retry: () => answers.shift() }).actions;
    const options = { headers: newKey() };
    const first = S.pay({ to: 'a' }, options);
    const second = S.pay({ to: 'b' }, options);
    expect(await Promise.all([rejection(first).then(isTransport), second])).toEqual([true, 'b']);
    expect(paid).toEqual(['a', 'b']);
  });

  it('runs each once where one key is on more calls than a request holds', async () => {
    const names = ['a', 'b', 'c', 'd', 'e'];
    const client = connect(['answer', 'answer', 'request'], { maxCalls: 2 });
    expect(await payEach(client, names, { headers: newKey() })).toEqual(names);
    expect(paid.sort()).toEqual(names);
  });

  it('keeps the first key of a headers function that makes a new one each time', async () => {
    const connectWithKeys = () => connect(['answer'], { headers: newKey });
    await connectWithKeys().actions.S.pay({ to: 'a' });
    await connectWithKeys().post('/pay', { to: 'b' });
    await connectWithKeys().batch([call('S.pay', { to: 'c' })]);
    expect(paid).toEqual(['a', 'b', 'c']);
  });
});
