import { ActionDispatcher } from 'nestjs-jsend';
import { adapters, call, success, useApp } from '../../support/app.js';
import { dataOf, postStreamed, statuses } from '../../support/batch.js';
import { answering, echo, parts, script, scripted, seen } from './real-requests.fixtures.js';

describe.each(adapters)('a real request on %s', (adapter) => {
  const app = useApp(adapter, {
    ...parts,
    jsend: { batch: { maxResponseBytes: 100_000 } },
    setup: (nest) => {
      nest.enableCors({ origin: true });
      scripted(nest);
    },
  });

  it("has the client's headers and address, and none about the batch's transfer", async () => {
    const [{ data }] = await app.batch([echo('a b', { é: 1 })], {
      'x-own': 'yes',
      'if-none-match': '"a"',
      range: 'bytes=0-1',
      'accept-encoding': 'gzip',
      'content-language': 'de',
    });
    expect(data).toEqual({
      id: 'a b',
      body: { é: 1 },
      ip: '127.0.0.1',
      protocol: 'http',
      headers: {
        host: new URL(app.url).host,
        'x-own': 'yes',
        'content-type': 'application/json',
        'content-length': '8',
      },
    });
  });

  it("does not ask for the batch's stream", async () => {
    const [{ data }] = await (await postStreamed(app.url, [echo()])).rest();
    expect(data.headers.accept).toBeUndefined();
  });

  it("has nothing that the batch's middleware set, and what that took away", async () => {
    script.onBatch = (request, _response, next) => {
      request.headers['x-role'] = 'admin';
      request.tenant = 'admin';
      delete request.headers.authorization;
      next();
    };
    const [{ data }] = await app.batch([echo()], { authorization: 'token' });
    expect([data.tenant, data.headers['x-role'], data.headers.authorization]).toEqual([
      undefined,
      undefined,
      'token',
    ]);
  });

  it.each(['1\r\nx-role: admin', '/evil.test/', '../run', '..%2Frun', '1?a#b', '@evil.test'])(
    'takes %j as text',
    async (id) => {
      const query = { [id]: id };
      const [{ data }] = await app.batch([call('R.echo', { params: { id }, query })]);
      expect([data.id, Object.keys(data.headers), seen]).toEqual([id, ['host'], []]);
    },
  );

  it('has an Idempotency-Key of its own', async () => {
    const requests = [call('R.key'), call('R.key', null, { id: '\r\n' })];
    expect(dataOf(await app.batch(requests, { 'idempotency-key': 'K' }))).toEqual([
      'K:0',
      'K:%000d%000a',
    ]);
  });

  describe('after a sign-in', () => {
    it.each(['R.login', 'S.login'])('by %s has that, and nothing else', async (login) => {
      script.onRoute = (request, _response, next) => {
        seen.push(request.user);
        next();
      };
      const items = await app.batch([call('R.me'), call(login), call('R.me')], {
        cookie: 'old=1; kept=2',
      });
      expect(dataOf(items)).toEqual([
        { cookie: 'old=1; kept=2' },
        null,
        { user: 'ada', token: 'Bearer ada', cookie: 'kept=2; sid=1' },
      ]);
      expect(seen.at(-1)).toBe('ada');
    });

    it('passes that on to a service', async () =>
      expect((await app.batch([call('R.login'), call('S.me')]))[1].data).toEqual({ user: 'ada' }));

    it.each(['R.badLogin', 'R.guardLogin'])('gets nothing of %s', async (login) =>
      expect((await app.batch([call(login), call('R.me')]))[1]).toEqual(success({})),
    );

    it('passes that on to a batch that the method dispatches', async () =>
      expect(dataOf(await app.batch([call('R.nested')]))).toEqual([
        [{ user: 'parent' }, { user: 'parent' }],
      ]));
  });

  it('shows guards its call, and shares oncePerBatch', async () => {
    await app.batch(['a', 'b'].map((id) => call('R.once', null, { id })));
    expect(seen).toEqual(['loaded', 'a', 'b']);
  });

  describe('for a context that is no HTTP request', () => {
    const dispatch = (context, requests) =>
      app.app.get(ActionDispatcher).handleRequests(context, requests);

    it("passes the middleware with the context's headers", async () => {
      script.onRoute = (request, response, next) =>
        request.headers.authorization === 'ok' ? next() : answering(401)(request, response);
      const contexts = [null, { user: 'ada' }, { headers: { Authorization: 'ok' } }];
      const items = await Promise.all(contexts.map((it) => dispatch(it, [call('R.run')])));
      expect(statuses(items.flat())).toEqual([401, 401, 200]);
    });

    it("shows guards the context's properties, and leaves the context alone", async () => {
      class Client {
        #tenant = 'acme';
        user = 'bob';
        get tenant() {
          return this.#tenant;
        }
      }
      const client = new Client();
      const items = await dispatch(client, [call('R.guardLogin'), call('R.me')]);
      expect([items[1].data, client.user]).toEqual([{ user: 'bob', tenant: 'acme' }, 'bob']);
    });

    it('does not pass for the loopback address', async () => {
      const ipOf = async (context) => (await dispatch(context, [echo()]))[0].data.ip;
      expect([await ipOf({}), await ipOf({ ip: '192.0.2.1' })]).toEqual([undefined, '192.0.2.1']);
    });
  });
});
