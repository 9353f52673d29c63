import { createServer } from 'node:http';
import { once } from 'node:events';
import {
  Body,
  Catch,
  ConflictException,
  Controller,
  Get,
  Headers,
  Module,
  Param,
  Post,
  Req,
  Res,
  UseFilters,
  UseGuards,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import express from 'express';
import {
  Action,
  ActionDispatcher,
  ActionService,
  ActionSignal,
  getActionCall,
  Jsend,
  JsendModule,
  oncePerBatch,
  SkipJsend,
} from 'nestjs-jsend';
import supertest from 'supertest';
import { adapters, call, codes, success, useApp, withApp } from '../../support/app.js';
import { gate, sleep, until } from '../../support/async.js';
import {
  dataOf,
  guard,
  post,
  postStreamed,
  requestOf,
  responseOf,
  statuses,
} from '../../support/batch.js';

let seen, pause, onRoute, onBatch;
beforeEach(() => {
  [seen, pause, onRoute, onBatch] = [[], gate(), undefined, undefined];
});

/** App-wide middleware that does what the running test says. */
const scripted = (app) =>
  void app.use((request, response, next) => {
    const script = request.url.split('?')[0].endsWith('/batch') ? onBatch : onRoute;
    return script ? script(request, response, next) : next();
  });

const answering = (statusCode, body, headers) => (_request, response) =>
  response.writeHead(statusCode, headers).end(body);

@Catch()
class TeapotFilter {
  catch(_exception, host) {
    responseOf(host).status(418).send({ tea: true });
  }
}

@ActionService('R')
@Controller('r')
class Routes {
  constructor(private readonly dispatcher: ActionDispatcher) {}

  @Action() @Post('run') run() {
    return seen.push('ran');
  }
  @Action() @Post('echo/:id') echo(@Param('id') id, @Body() body, @Req() request) {
    const { headers, ip, protocol, tenant } = request;
    return { id, body, headers, ip, protocol, tenant };
  }
  @Action() @Post('login') login(@Req() request, @Res({ passthrough: true }) response) {
    Object.assign(request, { user: 'ada', tenant: 'login' });
    request.headers.authorization = 'Bearer ada';
    response.header('set-cookie', ['sid=1', 'old=; Max-Age=0', 'far=1; Path=/elsewhere']);
  }
  @Action() @Post('bad-login') badLogin(@Req() request) {
    request.user = request.headers.authorization = 'intruder';
    return Jsend.fail('no');
  }
  @Action()
  @Post('guard-login')
  @UseGuards(guard((context) => void (requestOf(context).user = 'guest')))
  guardLogin() {}
  @Action() @Get('me') me(@Req() { user, tenant, headers }) {
    return { user, tenant, token: headers.authorization, cookie: headers.cookie };
  }
  @Action() @Get('key') key(@Headers('idempotency-key') key) {
    return key;
  }
  @Action() @Get('held') async held(@ActionSignal() signal, @Res({ passthrough: true }) response) {
    (response.raw ?? response).on('close', () => seen.push('closed'));
    seen.push('held');
    await once(signal, 'abort');
    seen.push(signal.reason.name);
  }
  @Action() @Get('slow-guard') @UseGuards(guard(() => pause.opened)) slowGuard() {
    seen.push('ran');
  }
  @Action()
  @Get('redirected')
  @UseGuards(guard((context) => void responseOf(context).redirect('/login')))
  redirected() {
    seen.push('ran');
  }
  @Action()
  @Get('once')
  @UseGuards(
    guard(async (context) => {
      await oncePerBatch(context, 'user', () => seen.push('loaded'));
      seen.push(getActionCall(context).id);
    }),
  )
  once() {}
  @Action() @Get('conflict') conflict() {
    throw new ConflictException('Taken');
  }
  @Action() @Get('filtered') @UseFilters(TeapotFilter) filtered() {
    throw new Error('Hidden');
  }
  @Action() @Post('bare') @SkipJsend() bare(@Body('value') value) {
    return value;
  }
  @Action() @Get('bytes') bytes() {
    return Buffer.from('bytes');
  }
  @Action() @Post('nested') async nested(@Req() request) {
    request.user = 'parent';
    return dataOf(await this.dispatcher.handleRequests(request, [call('R.me'), call('S.me')]));
  }
}

@ActionService('S')
class Service {
  @Action() login(@Req() request, @Res({ passthrough: true }) response) {
    return Routes.prototype.login(request, response);
  }
  @Action() me(@Req() { user, tenant }) {
    return { user, tenant };
  }
}

const parts = { controllers: [Routes], providers: [Service] };
const echo = (id = 1, body = undefined) => call('R.echo', { params: { id }, body });

describe.each(adapters)('a real request on %s', (adapter) => {
  const app = useApp(adapter, {
    ...parts,
    jsend: { batch: { maxResponseBytes: 100_000 } },
    setup: (nest) => {
      nest.enableCors({ origin: true });
      scripted(nest);
    },
  });
  const send = (body, headers = {}) => app.http.post('/batch').set(headers).send(body).expect(200);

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
    onBatch = (request, _response, next) => {
      request.tenant = request.headers['x-role'] = 'admin';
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
      onRoute = (request, _response, next) => {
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

  const json = { 'content-type': 'application/json' };
  const fail = (statusCode, data) => ({ status: 'fail', data, code: statusCode, statusCode });
  it.each([
    ['text', answering(401, 'Sign in'), fail(401, 'Sign in')],
    ['nothing', answering(401), fail(401, 'Unauthorized')],
    ['JSON', answering(403, '{"why":"é"}', json), fail(403, { why: 'é' })],
    ['broken JSON', answering(403, '{', json), fail(403, '{')],
    [
      'a failure',
      answering(409, '{"status":"fail","data":1,"id":"mine"}'),
      { status: 'fail', data: 1, statusCode: 409 },
    ],
    ['a success that is a 401', answering(401, JSON.stringify(success(1))), fail(401, success(1))],
    [
      'a 503',
      answering(503, 'Later', { 'retry-after': '7' }),
      { ...fail(503, 'Later'), status: 'error', message: 'Service Unavailable', retryAfter: 7 },
    ],
    ['a redirect', answering(302, 'Go', { location: '/login' }), fail(403, 'Forbidden')],
    ['a cached list', answering(200, '[1]', json), success([1])],
    ['a cached envelope', answering(200, JSON.stringify(success(1), null, 2)), success(1)],
    [
      'pieces after early hints',
      (_request, response) => {
        response.writeEarlyHints({ link: '</a.css>; rel=preload' });
        response.write(Buffer.from('é').subarray(0, 1));
        response.write('a9', 'hex');
        response.end('!');
      },
      success('é!'),
    ],
    [
      'two answers',
      (request, response, next) => {
        answering(401, 'First')(request, response);
        response.end('Second');
        next();
      },
      fail(401, 'First'),
    ],
  ])('takes %s from middleware as its item', async (_name, middleware, item) => {
    onRoute = middleware;
    const stream = await postStreamed(app.url, [call('R.run'), call('S.me')]);
    expect(await stream.rest()).toEqual([{ ...item, index: 0 }, success({}, { index: 1 })]);
    expect([seen, stream.headers.location]).toEqual([[], undefined]);
  });

  it.each([
    [
      'throws',
      () => {
        throw new Error('Broken');
      },
      500,
    ],
    ['closes the socket', (request) => void request.socket.destroy(), 'service_call_error'],
    [
      'destroys the response',
      (_request, response) => void response.destroy(new Error('Broken')),
      'service_call_error',
    ],
  ])('pays alone for middleware that %s', async (_name, middleware, code) => {
    onRoute = middleware;
    expect(codes(await app.batch([call('R.run'), call('S.me')]))).toEqual([code, 'success']);
    expect(seen).toEqual([]);
  });

  it('is cut off where middleware writes without end', async () => {
    onRoute = (_request, response) => {
      const timer = setInterval(() => response.write('x'.repeat(30_000)), 1);
      response.on('close', () => seen.push(clearInterval(timer)));
    };
    expect(codes(await app.batch([call('R.run')]))).toEqual(['response_too_large_error']);
    await until(() => seen.length === 1);
  });

  it('runs its method once if middleware passes it on twice', async () => {
    onRoute = (_request, _response, next) => {
      next();
      next();
    };
    await app.batch([call('R.run')]);
    expect(seen.length).toBeLessThanOrEqual(1);
  });

  it('starts no method once a guard has answered', async () => {
    expect(statuses(await app.batch([call('R.redirected')]))).toEqual([403]);
    expect(seen).toEqual([]);
  });

  it("keeps the batch's own headers, and sends each cookie once", async () => {
    let count = 0;
    onBatch = onRoute = (request, response, next) => {
      response.setHeader('x-request-id', ++count).setHeader('set-cookie', `csrf=${count}`);
      if (request.url === '/r/run') response.setHeader('x-route', 'yes');
      next();
    };
    const { headers } = await send(Array(3).fill(call('R.run')), { origin: 'http://a.test' });
    expect(headers).toMatchObject({
      'x-request-id': '1',
      'x-route': 'yes',
      'set-cookie': ['csrf=4'],
      'access-control-allow-origin': 'http://a.test',
      vary: 'Origin',
    });
  });

  it('is finished and closed once, as middleware expects', async () => {
    onRoute = (request, response, next) => {
      for (const event of ['finish', 'close']) response.on(event, () => seen.push(event));
      request.on('close', () => pause.open());
      next();
    };
    await app.batch([call('R.run')]);
    await pause.opened;
    await until(() => seen.length === 3);
    expect(seen).toEqual(['ran', 'finish', 'close']);
  });

  it("has the answer of the route's filter", async () =>
    expect(await app.batch([call('R.filtered')])).toEqual([fail(418, { tea: true })]));

  it.each([7, '7', false, null, 'text', [1], { status: 'fail', data: 1 }])(
    'keeps %j as the data of a route that opts out',
    async (value) =>
      expect(await app.batch([call('R.bare', { body: { value } })])).toEqual([success(value)]),
  );

  it('is an error where the result is bytes', async () =>
    expect(statuses(await app.batch([call('R.bytes')]))).toEqual([500]));

  it('shows guards its call, and shares oncePerBatch', async () => {
    await app.batch(['a', 'b'].map((id) => call('R.once', null, { id })));
    expect(seen).toEqual(['loaded', 'a', 'b']);
  });

  it('hears that the client has gone', async () => {
    const { hangUp } = post(app.url, [call('R.held'), call('R.run')]);
    await until(() => seen.includes('held'));
    hangUp();
    await until(() => seen.length === 3);
    await sleep(10);
    expect(seen).toEqual(['held', 'closed', 'AbortError']);
  });

  it('goes no further than its middleware once the client has gone', async () => {
    onRoute = (_request, response, next) => {
      seen.push('waiting');
      response.on('close', () => pause.open(next()));
    };
    const { hangUp } = post(app.url, [call('R.run')]);
    await until(() => seen.length > 0);
    hangUp();
    await pause.opened;
    await sleep(10);
    expect(seen).toEqual(['waiting']);
  });

  describe('for a context that is no HTTP request', () => {
    const dispatch = (context, requests) =>
      app.app.get(ActionDispatcher).handleRequests(context, requests);

    it("passes the middleware with the context's headers", async () => {
      onRoute = (request, response, next) =>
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

  describe('with hooks and a short timeout', () => {
    const app = useApp(adapter, {
      ...parts,
      setup: scripted,
      jsend: {
        alwaysOk: true,
        onError: (exception, { call }) => seen.push(`${exception.message} in ${call?.action}`),
        batch: {
          timeoutMs: 200,
          aroundCall: async (run, { call, request }) => {
            if (call.id) seen.push([request.url, (await run()).status]);
            else await run();
          },
        },
      },
    });

    it('never starts a method after the timeout', async () => {
      onRoute = (request, _response, next) =>
        request.url === '/r/run' ? void pause.opened.then(() => next()) : next();
      const items = await app.batch([call('R.run'), call('R.slowGuard'), call('R.me')]);
      expect(statuses(items)).toEqual([504, 504, 200]);
      pause.open();
      await sleep(20);
      expect(seen).not.toContain('ran');
    });

    it('keeps the real status, and tells onError once', async () => {
      expect(statuses(await app.batch([call('R.conflict')]))).toEqual([409]);
      expect(seen).toEqual(['Taken in conflict']);
    });

    it('passes through aroundCall, also where middleware answers', async () => {
      onRoute = (request, response, next) =>
        request.url === '/r/run' ? answering(401)(request, response) : next();
      await app.batch([call('R.me', null, { id: 1 }), call('R.run', null, { id: 2 })]);
      expect(seen).toEqual([
        ['/r/me', 'success'],
        ['/r/run', 'fail'],
      ]);
    });
  });
});

@Module({ imports: [JsendModule.forRoot()], ...parts })
class AppModule {}

const needsToken = (request, response, next) =>
  request.originalUrl.endsWith('/run') && !request.headers.authorization
    ? answering(401)(request, response)
    : next();

@Module({})
class TokenModule {
  configure(consumer) {
    consumer.apply(needsToken).forRoutes('r/run');
  }
}

describe.each([ExpressAdapter, FastifyAdapter])('under a testing module, on %p', (Adapter) => {
  it('goes through middleware once the app is initialised, and says so before', async () => {
    const module = await Test.createTestingModule({ imports: [AppModule, TokenModule] }).compile();
    const app = module.createNestApplication(new Adapter(), { logger: false });
    const run = (headers) => app.get(ActionDispatcher).handleRequests({ headers }, [call('R.run')]);
    expect((await run({}))[0].message).toContain('before the app has started');
    await app.init();
    expect(statuses([...(await run({})), ...(await run({ authorization: 'a' }))])).toEqual([
      401, 200,
    ]);
    await app.close();
  });
});

it('runs directly in an app with no HTTP adapter', async () => {
  const app = await NestFactory.createApplicationContext(AppModule, { logger: false });
  const items = await app
    .get(ActionDispatcher)
    .handleRequests({ tenant: 'acme' }, [echo(7, [1]), call('R.login'), call('R.me')]);
  await app.close();
  expect(items[0].data).toEqual({ id: '7', body: [1], headers: {}, tenant: 'acme' });
  expect(items[2].data).toEqual({ tenant: 'acme' });
});

describe('behind another server', () => {
  async function behind(listenerFor, test) {
    const inner = express();
    const app = await NestFactory.create(AppModule, new ExpressAdapter(inner), { logger: false });
    await app.init();
    const server = createServer(listenerFor(inner)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    await test(supertest(server)).finally(() => Promise.all([app.close(), server.close()]));
  }

  it('passes the middleware of the app that it is mounted in', () =>
    behind(
      (inner) => express().use(needsToken).use('/api', inner),
      async (http) => {
        const { body } = await http.post('/api/batch').send([call('R.run'), call('R.me')]);
        expect(statuses(body.data)).toEqual([401, 200]);
      },
    ));

  it('does not bring back a header that the server has replaced', () =>
    behind(
      (inner) => (request, response) => {
        request.headers.authorization = 'checked';
        inner(request, response);
      },
      async (http) => {
        const { body } = await http
          .post('/batch')
          .set('authorization', 'forged')
          .send([call('R.me')]);
        expect(body.data[0].data.token).toBe('checked');
      },
    ));
});

it.each(adapters)('warns once on %s that atomic calls share stores', async (adapter) => {
  const logsWith = (batch) =>
    withApp(adapter, { ...parts, jsend: { batch } }, ({ logs }) => logs.map(({ text }) => text));
  const transaction = (run) => run();
  expect(await logsWith({ transaction })).toEqual([expect.stringContaining('inTransaction')]);
  expect(await logsWith({ transaction, inTransaction: () => true })).toEqual([]);
});
