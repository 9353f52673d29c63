import { AsyncLocalStorage } from 'node:async_hooks';
import rateLimit from '@fastify/rate-limit';
import { CACHE_MANAGER } from '@nestjs/cache-manager';
import { Controller, Get, Param, Post } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { isJsend } from 'nestjs-jsend/client';
import { adapters, call, codes, nestMajor, success, useApp, withApp } from '../../support/app.js';
import { statuses } from '../../support/batch.js';
import { ChangedModule, effects, setUpChanges } from '../../support/routes/changes.js';
import { credentialsOf, protectedRoutes, turn } from '../../support/routes/protections.js';

const USERS = [undefined, 'bob', 'ada'];
const ADAS_ROWS = [{ id: '1', owner: 'ada' }];

/** The batch item that matches a response. Unless the body is JSend, any `message` and `code` match. */
function itemFor({ status, body, text, type }) {
  const data = type === 'application/json' && text ? body : text || null;
  if (status >= 300 && status < 400)
    return expect.objectContaining({ status: 'fail', statusCode: 403 });
  if (status < 300) return isJsend(data) ? data : success(data);
  if (isJsend(data)) return { ...data, statusCode: status };
  const kind = status < 500 ? 'fail' : 'error';
  return expect.objectContaining({ status: kind, statusCode: status, ...(data && { data }) });
}

/** `answers` is the expected status code: one for all `USERS`, or a list with one for each user. */
const row = (way, request, action, args, answers, rest) => ({
  way,
  request,
  action,
  args,
  answers: USERS.map((_user, at) => answers[at] ?? answers),
  ...rest,
});

const org = (name) => ({ query: { org: name } });
const LONG = 'x'.repeat(101);
const TOO_LONG = nestMajor >= 11 ? 414 : 404;

// prettier-ignore
const changesOn = (adapter) => [
  row('middleware narrows the rows', 'GET /changed/cached', 'Changed.cached', {}, 200, { data: ADAS_ROWS }),
  row('middleware refuses a query', 'GET /changed/report?org=other', 'Changed.report', org('other'), 403),
  row('middleware accepts a query', 'GET /changed/report?org=open', 'Changed.report', org('open'), 200),
  row('middleware drops a key of the body', 'POST /changed/profile', 'Changed.profile', { body: { name: 'Ada', isAdmin: true } }, 201, { data: { name: 'Ada' } }),
  row('a global guard gives a role', 'GET /changed/settings?org=mine', 'Changed.settings', org('mine'), [403, 403, 200]),
  row('a global guard gives no role', 'GET /changed/settings?org=other', 'Changed.settings', org('other'), 403),
  row('middleware fills a request-scoped provider', 'GET /tenants/rows', 'Tenants.rows', {}, 200, { data: ADAS_ROWS }),
  row("a global filter maps a handler's error", 'POST /changed/duplicate', 'Changed.duplicate', {}, 409),
  row("a global filter maps a guard's error", 'GET /changed/session', 'Changed.session', {}, [401, 200, 200]),
  row('a global filter hides a 403', 'GET /changed/hidden', 'Changed.hidden', {}, [404, 404, 200]),
  row('the method is HEAD', 'HEAD /changed/head', 'Changed.head', {}, 200, { data: null }),
  row('a parameter is long', `GET /changed/long/${LONG}`, 'Changed.long', { params: { text: LONG } }, adapter === 'express' ? 200 : TOO_LONG),
  row('a guard wraps `end`', 'GET /changed/wrapped', 'Changed.wrapped', {}, [401, 200, 200], { effect: 'ended with 200' }),
  row('middleware waits for `finish`', 'GET /changed/audited', 'Changed.audited', {}, [401, 200, 200], { effect: 'finished with 200' }),
  row('middleware compresses', 'GET /changed/large', 'Changed.large', {}, 200),
  row("the app's parser reads the query", 'GET /changed/query?a%5Bb%5D=1', 'Changed.query', { query: { 'a[b]': 1 } }, 200),
  row('a proxy names the client', 'GET /changed/client', 'Changed.client', {}, 200, { headers: { 'x-forwarded-for': '192.0.2.7', 'x-forwarded-proto': 'https' } }),
  ...(adapter === 'fastify' ? [row('hooks change the payload and see the end', 'GET /changed/redacted', 'Changed.redacted', {}, 200, { effect: 'responded' })] : []),
];

describe.each(adapters)('a request and a call to the same route, on %s', (adapter) => {
  const { routes, module, setup } = protectedRoutes(adapter, (row) => effects.push(row));
  const app = useApp(adapter, {
    jsend: { batch: { transaction: (run) => run() } },
    imports: [module, ChangedModule],
    setup: (nest) => {
      setUpChanges(nest, adapter);
      setup(nest);
    },
  });

  const table = [
    ...routes.map(({ name, status, argsFor, needsOwnStore }) =>
      row(name, `DELETE /${name}/1`, `${name}.remove`, argsFor(1), [status, status, 200], {
        effect: `${name}/1`,
        needsOwnStore,
      }),
    ),
    ...changesOn(adapter),
  ];

  /** Clears the cache and the recorded effects, and gives the answer and the effects of `send`. */
  async function observe(send) {
    await app.app.get(CACHE_MANAGER).clear();
    effects.length = 0;
    const answer = await send();
    await turn();
    return { answer, effects: [...effects] };
  }

  function request(line, headers, body) {
    const [method, path] = line.split(' ');
    return app.http[method.toLowerCase()](path).set(headers).send(body);
  }

  /** The batch's own query must mean nothing to its calls. */
  const batch = async (body, headers) =>
    (await app.http.post('/batch?org=mine').set(headers).send(body).expect(200)).body.data;

  describe.each(table)('$way', (way) => {
    const cases = USERS.map((user, at) => ({ user, status: way.answers[at] }));

    it.each(cases)('gives $user the same answer and effects', async ({ user, status }) => {
      const headers = { ...way.headers, ...credentialsOf(user) };
      const asked = await observe(() => request(way.request, headers, way.args.body));
      expect(asked.answer.status).toEqual(status);
      const item = itemFor(asked.answer);
      if (user === 'ada' && 'data' in way) expect(item.data).toEqual(way.data);
      if (user === 'ada' && 'effect' in way) expect(asked.effects).toContain(way.effect);

      const requests = [call(way.action, way.args)];
      for (const atomic of way.needsOwnStore ? [false] : [false, true]) {
        const called = await observe(() => batch({ atomic, requests }, headers));
        expect({ atomic, ...called }).toEqual({ atomic, answer: [item], effects: asked.effects });
      }
    });
  });

  describe.each([
    ['an earlier wildcard', 'GET /shadow/x', 'Shadowed.x', {}, 'shadowed'],
    [
      'a controller with the same inherited handler',
      'GET /things/secret',
      'Things.list',
      { params: { kind: 'secret' } },
      'listed by OpenThings',
    ],
    ['middleware that rewrites the URL', 'GET /changed/moved', 'Changed.moved', {}, 'moved'],
  ])('beside %s', (_title, line, action, args, ownEffect) => {
    // Which handler gets such a URL differs between the routers.
    it.each(USERS)(
      "runs a call of %s only if a request reaches the call's handler",
      async (user) => {
        const headers = credentialsOf(user);
        const asked = await observe(() => request(line, headers));
        const called = await observe(() => batch([call(action, args)], headers));
        const refused = { status: 'fail', code: 'parameter_validation_error', statusCode: 412 };
        expect(called).toEqual(
          asked.effects.includes(ownEffect)
            ? { answer: [itemFor(asked.answer)], effects: [ownEffect] }
            : { answer: [expect.objectContaining(refused)], effects: [] },
        );
      },
    );
  });

  it('runs an inherited handler on the controller that the call names', async () => {
    const requests = [call('Things.list', { params: { kind: 'open' } }), call('SecretThings.list')];
    expect(await observe(() => batch(requests, credentialsOf('ada')))).toEqual({
      answer: [success(null), success(null)],
      effects: ['listed by OpenThings', 'listed by SecretThings'],
    });
    expect(statuses(await batch(requests, {}))).toEqual([200, 403]);
  });

  it('leaves only narrowed rows in the cache for a later request', async () => {
    const called = await observe(() => batch([call('Changed.cached')], {}));
    await app.http.get('/changed/cached').expect(200, success(ADAS_ROWS));
    expect([called.answer, effects]).toEqual([[success(ADAS_ROWS)], ['read']]);
  });

  it.each([{}, { parallel: true }, { atomic: true }])(
    "does not show a guard what an earlier call's handler kept on its request (%j)",
    async (mode) => {
      const requests = [
        call('Changed.peek', { params: { id: 1 } }),
        call('Changed.remove', { params: { id: 2 } }),
      ];
      const called = await observe(() => batch({ ...mode, requests }, credentialsOf('ada')));
      expect([statuses(called.answer), called.effects]).toEqual([
        [mode.atomic ? 424 : 200, 403],
        [],
      ]);
    },
  );
});

describe.each(adapters)('a transaction in a store that middleware opens anew, on %s', (adapter) => {
  const store = new AsyncLocalStorage();
  const stored = [];

  @ActionService('Rows')
  @Controller('rows')
  class RowsController {
    @Action() @Post(':name') async add(@Param('name') name) {
      await turn();
      (store.getStore().pending ?? stored).push(name);
      if (name === 'bad') throw new Error('Failed');
    }
  }

  async function transaction(run) {
    const pending = [];
    await store.run({ ...store.getStore(), pending }, run);
    stored.push(...pending);
  }

  const app = useApp(adapter, {
    jsend: { batch: { transaction } },
    controllers: [RowsController],
    setup: (nest) => nest.use((_request, _response, next) => store.run({}, next)),
  });

  it.each([
    ['c', [200, 200, 200], ['a', 'b', 'c']],
    ['bad', [424, 424, 500], []],
  ])('stores all or nothing when the last call adds %s', async (last, answers, rows) => {
    stored.length = 0;
    const requests = ['a', 'b', last].map((name) => call('Rows.add', { params: { name } }));
    const items = await app.batch({ atomic: true, requests });
    expect([statuses(items), stored]).toEqual([answers, rows]);
  });
});

// Nest 10's version of the plugin reads its count late, and so refuses all requests of one tick.
const parallelModes = nestMajor >= 11 ? [false, true] : [false];

it.each(parallelModes)('counts calls in @fastify/rate-limit (parallel: %s)', (parallel) => {
  let runs = 0;

  @ActionService('Codes')
  @Controller('codes')
  class CodesController {
    @Action() @Get() guess() {
      runs++;
    }
  }

  const allowList = ({ url }) => url === '/batch';
  const setup = (app) => app.register(rateLimit, { max: 2, timeWindow: 3_600_000, allowList });
  return withApp('fastify', { controllers: [CodesController], setup }, async ({ batch, http }) => {
    const items = await batch({ parallel, requests: Array(10).fill(call('Codes.guess')) });
    expect(codes(items)).toEqual(['success', 'success', ...Array(8).fill(429)]);
    expect(items[9].retryAfter).toBeGreaterThan(0);
    await http.get('/codes').expect(429);
    expect(runs).toBe(2);
  });
});
