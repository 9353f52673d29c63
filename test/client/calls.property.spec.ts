import { AsyncLocalStorage } from 'node:async_hooks';
import { Body, Controller, Headers, Post } from '@nestjs/common';
import fc from 'fast-check';
import { Action, ActionService } from 'nestjs-jsend';
import { createJsendClient } from 'nestjs-jsend/client';
import { call, useApp } from '../support/app.js';
import { sleep, until } from '../support/async.js';
import { Idempotent, lossyFetch } from '../support/client.js';

const SETTINGS = { seed: 18, numRuns: 60 };
jest.setTimeout(60_000);

// An aborted call may reach the server after its run has ended, so each name is used once.
const writes = [];
let runs = 0;

function write({ name }, headers) {
  const written = { name, visitor: headers.authorization, tenant: headers['x-tenant'] ?? null };
  writes.push(written);
  return written;
}

function appWith(place) {
  const onAction = place === 'each action' ? Idempotent() : () => {};
  @ActionService('S')
  class Service {
    @Action({ unchecked: true }) @onAction write(args, @Headers() headers) {
      return write(args, headers);
    }
  }
  @Controller()
  class Routes {
    @Post('write') @Idempotent() write(@Body() body, @Headers() headers) {
      return write(body, headers);
    }
  }
  const decorators = place === 'the batch route' ? [Idempotent()] : [];
  return { jsend: { batchRoute: { decorators } }, providers: [Service], controllers: [Routes] };
}

const WAITS = {
  none: () => undefined,
  ticks: async () => {
    for (let tick = 0; tick < 7; tick++) await null;
  },
  turn: () => new Promise(setImmediate),
  timer: () => sleep(2),
};
const wait = fc.constantFrom(...Object.keys(WAITS));
const rarely = (arbitrary) => fc.oneof({ weight: 3, arbitrary: fc.constant(null) }, arbitrary);

const callers = fc.record({
  via: fc.constantFrom('action', 'action', 'action', 'action', 'route', 'batch'),
  visitor: fc.constantFrom('ada', 'bob'),
  tenant: rarely(fc.constantFrom('a', 'b')),
  key: fc.constantFrom('shared', 'shared', 'own', null),
  headersWait: wait,
  retryWait: wait,
  abortWait: rarely(wait),
  givesUp: rarely(fc.constant(true)),
});
const scenarios = fc.record({
  callers: fc.array(callers, { minLength: 2, maxLength: 10, size: 'max' }),
  losses: fc.array(fc.constantFrom('request', 'answer', null), { maxLength: 6, size: 'max' }),
  stream: fc.boolean(),
  maxCalls: fc.constantFrom(2, 100),
});

const current = new AsyncLocalStorage();

function connect(baseUrl, { losses, stream, maxCalls }) {
  const left = [...losses];
  const ofVisitor = () => ({ authorization: current.getStore().visitor });
  return createJsendClient({
    baseUrl,
    stream,
    maxCalls,
    fetch: lossyFetch(() => left.shift()),
    headers: () => WAITS[current.getStore().headersWait]()?.then(ofVisitor) ?? ofVisitor(),
    async retry(error) {
      const { retryWait, givesUp } = current.getStore();
      await WAITS[retryWait]();
      return !givesUp && error.name === 'JsendTransportError';
    },
  });
}

async function send(client, { name, run, via, visitor, tenant, key, abortWait }) {
  const headers = tenant ? { 'x-tenant': tenant } : {};
  // A key is for one request, so only calls that can share a request may share a key.
  const isShared = key === 'shared' && via === 'action';
  if (key) headers['idempotency-key'] = isShared ? `${run} ${visitor} ${tenant}` : name;
  const controller = new AbortController();
  const options = { headers, signal: controller.signal };
  const sending = {
    action: () => client.actions.S.write({ name }, options),
    route: () => client.post('/write', { name }, options),
    batch: async () => (await client.batch([call('S.write', { name })], options))[0].data,
  }[via]();
  if (abortWait) Promise.resolve(WAITS[abortWait]()).then(() => controller.abort('aborted'));
  return sending;
}

describe.each(['the batch route', 'each action'])('with idempotency records on %s', (place) => {
  const app = useApp('fastify', appWith(place));

  it("keeps each caller's headers, runs no keyed write twice, and settles every call", () =>
    fc.assert(
      fc.asyncProperty(scenarios, async (scenario) => {
        const run = runs++;
        const client = connect(app.url, scenario);
        const all = scenario.callers.map((caller, n) => ({ ...caller, run, name: `${run}.${n}` }));
        const outcomes = new Map();
        for (const caller of all) {
          const note = (outcome) => outcomes.set(caller, outcome);
          current
            .run(caller, send, client, caller)
            .then(note, (error) => note(error.name ?? error));
        }
        await until(() => outcomes.size === all.length);

        for (const caller of all) {
          const { name, visitor, tenant, key, abortWait, givesUp } = caller;
          const expected = { name, visitor, tenant };
          const written = writes.filter((each) => each.name === name);
          expect(written).toEqual(written.map(() => expected));
          if (key) expect(written.length).toBeLessThanOrEqual(1);
          const allowed = [expected];
          if (abortWait) allowed.push('aborted');
          if (givesUp) allowed.push('JsendTransportError');
          expect(allowed).toContainEqual(outcomes.get(caller));
        }
      }),
      SETTINGS,
    ));
});
