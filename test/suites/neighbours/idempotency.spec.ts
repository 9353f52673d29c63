import { ConflictException } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import {
  Idempotent,
  NodeIdempotencyInterceptor,
  NodeIdempotencyModule,
} from '@node-idempotency/nestjs';
import { Jsend, JsendFailException } from 'nestjs-jsend';
import { adapters, call, codes, success, useApp, withApp } from '../../support/app.js';
import { gate, until } from '../../support/async.js';
import { endpoints, throwing } from './support/endpoints.js';
import { loadRecipe } from './support/recipes.js';

const JSONL = 'application/jsonl';

let held;
let paid;
beforeEach(() => {
  paid = [];
});
const newKey = () => ({ 'idempotency-key': crypto.randomUUID() });
const pay = (to, rest) => call('Do.pay', { to }, rest);

const post = ({ url }, body, headers, signal) =>
  fetch(`${url}/batch`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
    signal,
  });

function recordPayment({ to }) {
  paid.push(to);
  return { to, number: paid.length };
}

async function payHeld({ to }) {
  held.started.open();
  await held.released.opened;
  return recordPayment({ to });
}

function appWith({ decorators = [], globals = [], jsend = {} }) {
  const { controllers, providers } = endpoints({
    pay: { decorators, run: recordPayment },
    payHeld: { decorators, run: payHeld },
    thrownReply: { decorators, run: throwing(() => Jsend.fail('No funds.', { statusCode: 402 })) },
    thrownException: {
      decorators,
      run: throwing(() => new JsendFailException('No funds.', { statusCode: 402 })),
    },
    nothing: {
      decorators,
      run: () => {
        paid.push('nothing');
      },
    },
    decline: { decorators, run: () => Jsend.fail('No funds.', { statusCode: 402 }) },
    conflict: { decorators, run: throwing(() => new ConflictException('Closed.')) },
  });
  return {
    jsend: { ...jsend, batch: { transaction: (run) => run() } },
    imports: [NodeIdempotencyModule.forRootAsync({ storage: { adapter: 'memory' } })],
    controllers,
    providers: [...providers, ...globals],
  };
}

const onMethods = { decorators: [Idempotent()] };
const onBatchRoute = { jsend: { batchRoute: { decorators: [Idempotent()] } } };
const global = { globals: [{ provide: APP_INTERCEPTOR, useClass: NodeIdempotencyInterceptor }] };

describe.each(adapters)('@node-idempotency/nestjs on %s', (adapter) => {
  describe.each([
    ['on each action', onMethods],
    ['on the batch route', onBatchRoute],
    ['as a global interceptor', global],
  ])('%s', (_where, binding) => {
    const app = useApp(adapter, appWith(binding));
    async function sendTwice(body) {
      const key = newKey();
      const first = await app.batch(body, key);
      expect(await app.batch(body, key)).toEqual(first);
      return first;
    }

    it.each([
      ['in order', [pay('a'), pay('b')]],
      ['with ids', [pay('a', { id: 'x' }), pay('b', { id: 'y' })]],
      ['in parallel', { parallel: true, requests: [pay('a'), pay('b')] }],
    ])('pays each call of a batch %s, and neither when it is sent again', async (_how, body) => {
      expect(await sendTwice(body)).toMatchObject([success({ to: 'a' }), success({ to: 'b' })]);
      expect(paid.toSorted()).toEqual(['a', 'b']);
    });

    it("pays both calls where one's id is the other's index", async () => {
      const clashing = [pay('a', { id: 1 }), pay('b')];
      await sendTwice(clashing);
      expect(paid).toEqual(['a', 'b']);
    });

    it('replays a streamed batch, streamed or not', async () => {
      const key = newKey();
      const body = [pay('a'), pay('b')];
      const stream = async () =>
        (await (await post(app, body, { ...key, accept: JSONL })).text())
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line));
      const items = [success({ to: 'a', number: 1 }), success({ to: 'b', number: 2 })];
      const lines = items.map((item, index) => ({ ...item, index }));
      expect([await stream(), await stream()]).toEqual([lines, lines]);
      expect(await app.batch(body, key)).toEqual(items);
      expect(paid).toEqual(['a', 'b']);
    });

    it.each(['application/json', JSONL])(
      'pays once for a client of %s that hung up, and sends again',
      async (accept) => {
        held = { started: gate(), released: gate(), left: gate() };
        const key = newKey();
        const body = [pay('a'), call('Do.payHeld', { to: 'b' })];
        const client = new AbortController();
        app.app
          .getHttpServer()
          .once('request', (_request, response) => response.once('close', held.left.open));
        const first = post(app, body, { ...key, accept }, client.signal).then((answer) =>
          answer.text(),
        );
        await held.started.opened;
        client.abort();
        await expect(first).rejects.toMatchObject({ name: 'AbortError' });
        await held.left.opened;
        held.released.open();
        await until(() => paid.length === 2);

        expect(await app.batch(body, key)).toMatchObject([
          success({ to: 'a' }),
          success({ to: 'b' }),
        ]);
        expect(paid).toEqual(['a', 'b']);
      },
    );

    it('pays again under another key, or none', async () => {
      for (const headers of [newKey(), newKey(), {}, {}]) await app.batch([pay('a')], headers);
      expect(paid).toHaveLength(4);
    });

    it('replays a failure as that failure', async () => {
      const items = await sendTwice([call('Do.decline', {}), call('Do.conflict', {})]);
      expect(items).toMatchObject([
        { status: 'fail', statusCode: 402, data: 'No funds.' },
        { status: 'fail', statusCode: 409 },
      ]);
    });

    const withoutResult = ['thrownReply', 'thrownException', 'nothing'].map((name) =>
      call(`Do.${name}`, {}),
    );
    if (binding === onMethods)
      it('replays an empty result as an error, and runs nothing again', async () => {
        const key = newKey();
        expect(codes(await app.batch(withoutResult, key))).toEqual([402, 402, 'success']);
        expect(codes(await app.batch(withoutResult, key))).toEqual([402, 402, 500]);
        expect(paid).toEqual(['nothing']);
      });
    else
      it('replays thrown replies and empty results too', async () => {
        expect(codes(await sendTwice(withoutResult))).toEqual([402, 402, 'success']);
      });

    it('never replays a call that was rolled back as a success', async () => {
      const items = await sendTwice({ atomic: true, requests: [pay('a'), call('Do.decline', {})] });
      expect(codes(items)).toEqual(['call_rolled_back_error', 402]);
    });

    if (binding !== onMethods)
      it('runs an atomic batch once', async () => {
        await sendTwice({ atomic: true, requests: [pay('a'), pay('b')] });
        expect(paid).toEqual(['a', 'b']);
      });

    if (binding !== onBatchRoute)
      it.each([
        ['pay', 200, success({ to: 'a', number: 1 })],
        ['decline', 402, { status: 'fail', data: 'No funds.', code: 402 }],
      ])('replays the route %s', async (name, status, body) => {
        const key = newKey();
        const send = () => app.http.post(`/do/${name}`).set(key).send({ to: 'a' });
        await send().expect(status, body);
        await send().expect(status, body);
      });
  });

  describe('by the recipe', () => {
    const { PaymentsModule } = loadRecipe('payments.module.ts');
    const withRecipe = (test) =>
      withApp(adapter, { jsend: false, imports: [PaymentsModule] }, test);
    const payments = (...amounts) => amounts.map((cents) => call('Payments.pay', { cents }));

    it('gives the first answer to a batch that is sent again', () =>
      withRecipe(async ({ batch }) => {
        const key = newKey();
        const first = [success({ total: 100 }), success({ total: 120 })];
        expect(await batch(payments(100, 20), key)).toEqual(first);
        expect(await batch(payments(100, 20), key)).toEqual(first);
        expect(await batch(payments(3), newKey())).toEqual([success({ total: 123 })]);
      }));

    it('refuses another batch under a used key', () =>
      withRecipe(async ({ batch, http }) => {
        const key = newKey();
        await batch(payments(100), key);
        const { body } = await http.post('/batch').set(key).send(payments(5)).expect(422);
        expect(body.status).toBe('fail');
        expect(await batch(payments(0))).toEqual([success({ total: 100 })]);
      }));
  });
});
