import { AsyncLocalStorage } from 'node:async_hooks';
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  Controller,
  Get,
  Headers,
  HttpException,
  Inject,
  Injectable,
  Req,
  Res,
  Scope,
  Session,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR, ContextIdFactory, ModuleRef, REQUEST } from '@nestjs/core';
import { JwtService } from '@nestjs/jwt';
import { AuthGuard, PassportModule, PassportStrategy } from '@nestjs/passport';
import {
  Action,
  ActionContext,
  ActionDispatcher,
  ActionService,
  getActionCall,
  Jsend,
} from 'nestjs-jsend';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { lastValueFrom, map, of, tap } from 'rxjs';
import { adapters, call, codes, success, useApp, withApp } from '../../support/app.js';
import { gate, sleep, until } from '../../support/async.js';
import { dataOf, guard, requestOf, responseOf, statuses } from '../../support/batch.js';

const secret = 'test-secret';
const sign = (claims) => new JwtService({ secret }).sign(claims);
function strategy(name) {
  @Injectable()
  class HeaderStrategy extends PassportStrategy(Strategy, name) {
    constructor() {
      super({ jwtFromRequest: ExtractJwt.fromHeader(`x-${name}`), secretOrKey: secret });
    }
    validate(claims) {
      return claims;
    }
  }
  return HeaderStrategy;
}

/** Runs on the adapter's own request, as middleware or a hook would. */
const onRequest = (adapter, work) => (app) =>
  adapter === 'fastify'
    ? void app
        .getHttpAdapter()
        .getInstance()
        .addHook('onRequest', async (request) => void work(request))
    : void app.use((request, _response, next) => (work(request), next()));

let pause;
let seen;
beforeEach(() => void ([pause, seen] = [gate(), []]));

describe.each(adapters)("a call's own request on %s", (adapter) => {
  describe('under Passport', () => {
    const adminOnly = guard(
      async (context) => (await pause.opened, requestOf(context).user.role === 'admin'),
    );
    @ActionService('P')
    class Service {
      @Action() @UseGuards(AuthGuard('reset')) checkResetToken() {}
      @Action()
      @UseGuards(guard((context) => requestOf(context).isAuthenticated?.() === true))
      exportData() {}
      @Action() @UseGuards(AuthGuard('staff'), adminOnly) staffAdminOnly() {}
      @Action() @UseGuards(AuthGuard('shop')) myShop() {
        pause.open();
      }
    }
    const app = useApp(adapter, {
      imports: [PassportModule],
      providers: [Service, ...['reset', 'staff', 'shop'].map(strategy)],
    });

    it("is not authenticated by an earlier call's guard", async () => {
      const items = await app.batch([call('P.checkResetToken'), call('P.exportData')], {
        'x-reset': sign({}),
      });
      expect(statuses(items)).toEqual([200, 403]);
    });

    it("keeps its user while another call's strategy runs", async () => {
      const items = await app.batch(
        { parallel: true, requests: [call('P.staffAdminOnly'), call('P.myShop')] },
        { 'x-staff': sign({ role: 'intern' }), 'x-shop': sign({ role: 'admin' }) },
      );
      expect(statuses(items)).toEqual([403, 200]);
    });
  });

  describe('with writes on it', () => {
    const storage = new AsyncLocalStorage();
    const KEY = Symbol('key');
    const write = (request, value) => {
      request.user = request[KEY] = request.state.tenant = request.query.tenant = value;
      request.headers['x-user'] = (request.raw ?? request).onRaw = value;
      delete request.visitor;
    };
    const read = (request) => {
      const { user, state, query, headers, raw = request, visitor } = request;
      return [
        user,
        request[KEY],
        state.tenant,
        query.tenant,
        headers['x-user'],
        raw.onRaw,
        visitor,
      ];
    };
    const UNTOUCHED = [...Array(6).fill(null), 'from middleware'];
    const written = (value) => [...Array(6).fill(value), null];
    const writing = {
      intercept: (context, next) => (
        write(requestOf(context), 'before'),
        next.handle().pipe(tap(() => write(requestOf(context), 'after')))
      ),
    };

    @ActionService('W')
    class Service {
      @Action() read(@Req() request) {
        return read(request);
      }
      @Action() @UseGuards(guard((context) => write(requestOf(context), 'guard'))) guarded(
        @Req() request,
      ) {
        return read(request);
      }
      @Action() @UseInterceptors(writing) intercepted(@Req() request) {
        return read(request);
      }
      @Action() async login(@ActionContext() request) {
        await sleep(1);
        write(request, 'login');
      }
      @Action() badLogin(@Req() request, @Session() session) {
        request.user = request.headers['x-user'] = 'intruder';
        session.attempts++;
        return Jsend.fail('no');
      }
      @Action() attempts(@Session() session) {
        return session.attempts;
      }
      @Action() async readLate(@Req() request) {
        await pause.opened;
        return [request.user, request.headers['x-user']];
      }
      @Action() release() {
        pause.open();
      }
      @Action() describe(@Req() request) {
        const { method, url, ip, body } = request;
        return {
          method,
          url,
          ip,
          body,
          has: 'visitor' in request,
          listed: { ...request }.visitor,
          isState: request.state === seen[0],
        };
      }
      @Action() @UseGuards({ canActivate: () => (storage.enterWith('entered'), true) }) enter() {
        return storage.getStore();
      }
      @Action() store() {
        return storage.getStore();
      }
      @Action() key(@Headers('idempotency-key') key) {
        return key;
      }
    }
    @Controller()
    class OwnController {
      constructor(private readonly dispatcher: ActionDispatcher) {}
      @Get() async get(@Req() request) {
        const send = async (...names) =>
          dataOf(
            await this.dispatcher.handleRequests(
              request,
              names.map((name) => call(name)),
            ),
          );
        return [
          await send('W.guarded', 'W.key'),
          read(request),
          await send('W.login', 'W.key'),
          read(request),
        ];
      }
    }
    const app = useApp(adapter, {
      jsend: { batch: { transaction: (run) => run() } },
      providers: [Service],
      controllers: [OwnController],
      setup: onRequest(adapter, (request) => {
        Object.assign(request, { visitor: 'from middleware', state: {}, session: { attempts: 0 } });
        Object.defineProperty(request, 'query', { value: {}, writable: true, configurable: true });
        seen.push(request.state);
      }),
    });
    const named = async (...names) =>
      dataOf(await app.batch(names.map((name) => call(`W.${name}`))));

    it("reads as the batch's does", async () => {
      const body = [{ service: 'W', action: 'describe' }];
      expect(await app.batch(body)).toEqual([
        success({
          method: 'POST',
          url: '/batch',
          ip: '127.0.0.1',
          body,
          has: true,
          listed: 'from middleware',
          isState: true,
        }),
      ]);
    });

    it('keeps those of guards and interceptors', async () =>
      expect(await named('guarded', 'read', 'intercepted', 'read')).toEqual([
        written('guard'),
        UNTOUCHED,
        written('before'),
        UNTOUCHED,
      ]));

    it('passes on those of a method that has succeeded', async () =>
      expect(await named('read', 'login', 'read', 'guarded', 'read')).toEqual([
        UNTOUCHED,
        null,
        written('login'),
        written('guard'),
        written('login'),
      ]));

    it('keeps those of a method that has failed, but for its session', async () =>
      expect(await named('badLogin', 'read', 'attempts')).toEqual(['no', UNTOUCHED, 1]));

    it('does not change under a call that is running', async () => {
      const requests = [
        call('W.readLate'),
        call('W.login', null, { id: 'in' }),
        call('W.release', {}, { refs: { after: 'in' } }),
      ];
      expect((await app.batch({ parallel: true, requests }))[0].data).toEqual([null, null]);
    });

    it("gives a route that dispatches what the methods set, and none of the guards'", async () => {
      const { body } = await app.http.get('/').set('idempotency-key', 'K');
      expect(body.data).toEqual([
        [written('guard'), 'K:1'],
        UNTOUCHED,
        [null, 'K:%2:1'],
        written('login'),
      ]);
    });

    it('leaves behind a store that its guard entered', async () =>
      expect(await named('enter', 'store')).toEqual(['entered', null]));

    it('has an Idempotency-Key of its own, unless the batch is atomic', async () => {
      const headers = { 'Idempotency-Key': 'K' };
      const requests = [
        call('W.key'),
        call('W.key', null, { id: 'a b' }),
        call('W.key', null, { id: '\r\né' }),
      ];
      expect(dataOf(await app.batch(requests, headers))).toEqual([
        'K:0',
        'K:a b',
        'K:%000d%000a%00e9',
      ]);
      expect(dataOf(await app.batch({ atomic: true, requests }, headers))).toEqual([
        null,
        null,
        null,
      ]);
      expect(dataOf(await app.batch(requests))).toEqual([null, null, null]);
    });

    it('shares no key with a call whose id is its index', async () => {
      const requests = [call('W.key', null, { id: 1 }), call('W.key')];
      expect(dataOf(await app.batch(requests, { 'Idempotency-Key': 'K' }))).toEqual([
        'K:1',
        'K:%i1',
      ]);
    });
  });

  it('is a POST under a GET route, so that a cache keeps out', () => {
    @ActionService('C')
    class Service {
      @Action() salaries() {
        return 'salaries';
      }
      @Action() news() {
        return 'news';
      }
    }
    @Controller()
    class PageController {
      constructor(private readonly dispatcher: ActionDispatcher) {}
      @Get() async page(@Req() request) {
        return dataOf(
          await this.dispatcher.handleRequests(request, [call('C.salaries'), call('C.news')]),
        );
      }
    }
    const providers = [Service, { provide: APP_INTERCEPTOR, useClass: CacheInterceptor }];
    return withApp(
      adapter,
      { imports: [CacheModule.register()], providers, controllers: [PageController] },
      ({ http }) => http.get('/').expect(200, success(['salaries', 'news'])),
    );
  });

  describe.each([
    ['built for the batch', []],
    [
      'built for the route already',
      [
        {
          provide: APP_GUARD,
          scope: Scope.REQUEST,
          inject: ['VISIT'],
          useFactory: () => ({ canActivate: () => true }),
        },
      ],
    ],
  ])('as the REQUEST of a provider that is %s', (_name, globals) => {
    class Visit {
      role;
      constructor(readonly request) {}
    }
    const visit = {
      provide: 'VISIT',
      scope: Scope.REQUEST,
      inject: [REQUEST],
      useFactory: (request) => new Visit(request),
    };
    const asUser = guard((context) => void (requestOf(context).user = getActionCall(context).args));
    @Injectable()
    class RoleGuard {
      constructor(@Inject('VISIT') private readonly visit) {}
      async canActivate(context) {
        this.visit.role = this.visit.request.role = getActionCall(context).args;
        await sleep(3);
        return this.visit.role === 'admin';
      }
    }
    @ActionService('R')
    class Service {
      constructor(
        @Inject('VISIT') private readonly visit,
        private readonly moduleRef: ModuleRef,
      ) {}
      @Action() @UseGuards(asUser) async me() {
        await sleep(2);
        return [this.visit.request.user, this.visit.request.role];
      }
      @Action() login() {
        this.visit.request.user = 'ada';
      }
      @Action() user() {
        return this.visit.request.user;
      }
      @Action() @UseGuards(RoleGuard) admin() {}
      @Action() async same(@Req() request) {
        seen.push(this.visit);
        return (
          this.visit ===
          (await this.moduleRef.resolve('VISIT', ContextIdFactory.getByRequest(request)))
        );
      }
    }

    describe.each(['request', 'call'])('with scope %s', (scope) => {
      const app = useApp(adapter, {
        jsend: { batch: { scope } },
        providers: [visit, Service, ...globals],
      });

      it('shows the running call', async () => {
        const requests = [
          call('R.admin', 'admin'),
          call('R.me', 'a'),
          call('R.me', 'b'),
          call('R.user'),
        ];
        expect(dataOf(await app.batch({ parallel: true, requests }))).toEqual([
          null,
          ['a', null],
          ['b', null],
          null,
        ]);
        expect(dataOf(await app.batch([call('R.login'), call('R.user')]))).toEqual([null, 'ada']);
      });

      it("lets no guard pass on another call's state", async () => {
        const requests = [call('R.admin', 'intern'), call('R.admin', 'admin')];
        expect(statuses(await app.batch({ parallel: true, requests }))).toEqual([403, 200]);
      });

      it('leads to the instances that the call has', async () => {
        expect(dataOf(await app.batch([call('R.same'), call('R.same')]))).toEqual([true, true]);
        expect(seen[0] === seen[1]).toBe(scope === 'request');
      });
    });
  });
});

describe.each(adapters)("a call's own response on %s", (adapter) => {
  const setCookie = (response, text) =>
    response.raw ? response.header('set-cookie', text) : response.append('set-cookie', text);
  const refusing = guard((context) => {
    responseOf(context).header('Retry-After', getActionCall(context).args);
    throw new HttpException('Slow down', 429);
  });
  const redirecting = { canActivate: (context) => (responseOf(context).redirect('/login'), false) };
  @ActionService('H')
  class Service {
    @Action({ unchecked: true }) cookie(name, @Res({ passthrough: true }) response) {
      setCookie(response, `${name}=${seen.length}`);
      (response.raw ?? response).setHeader(`x-${name}`, 'yes');
      return response.getHeader(`X-${name}`);
    }
    @Action() async late(@Res({ passthrough: true }) response) {
      setCookie(response, 'early=1');
      await pause.opened;
      setCookie(response, 'late=1');
      seen.push('late');
    }
    @Action() flaky() {
      if (seen.push('flaky') === 1) throw new Error('Retry');
    }
    @Action() fail() {
      return Jsend.fail('no');
    }
    @Action() @UseGuards(refusing) refused() {}
    @Action() @UseGuards(redirecting) redirected() {}
    @Action() badHeader(@Res({ passthrough: true }) response) {
      response.header('x-bad', 'a\r\nb');
    }
    @Action() uncheckedHeader() {
      return { ...Jsend.fail('no'), headers: { 'x-bad': 'a\r\nb' } };
    }
    @Action() write(@Res({ passthrough: true }) response) {
      response.send('mine');
    }
  }
  const app = useApp(adapter, {
    jsend: { batch: { timeoutMs: 200, transaction: (run) => run().catch(run) } },
    providers: [Service],
  });
  const send = (body) => app.http.post('/batch').send(body).expect(200);

  it("adds up the calls' cookies and headers", async () => {
    const { headers, body } = await send([
      call('H.cookie', 'a'),
      call('H.fail'),
      call('H.cookie', 'b'),
    ]);
    expect(headers).toMatchObject({ 'set-cookie': ['a=0', 'b=0'], 'x-a': 'yes', 'x-b': 'yes' });
    expect(body.data[0]).toEqual(success('yes'));
  });

  it('drops those of a call that is rolled back', async () => {
    const { headers } = await send({
      atomic: true,
      requests: [call('H.cookie', 'a'), call('H.fail')],
    });
    expect([headers['set-cookie'], headers['x-a']]).toEqual([undefined, undefined]);
  });

  it('drops those of an attempt that is retried', async () => {
    const { headers } = await send({
      atomic: true,
      requests: [call('H.cookie', 'a'), call('H.flaky')],
    });
    expect(headers['set-cookie']).toEqual(['a=1']);
  });

  it('drops those of a call that has timed out, and lets it set more', async () => {
    expect((await send([call('H.late')])).headers['set-cookie']).toBeUndefined();
    pause.open();
    await until(() => seen.includes('late'));
  });

  it('gives each of the calls refused in one tick its own retryAfter', async () => {
    const { body, headers } = await send({
      parallel: true,
      requests: [1, 2, 3, 4].map((wait) => call('H.refused', wait)),
    });
    expect(body.data.map(({ retryAfter }) => retryAfter)).toEqual([1, 2, 3, 4]);
    expect(headers['retry-after']).toBeUndefined();
  });

  it('lets no call answer for the batch', async () => {
    const { body, headers } = await send(
      ['redirected', 'write', 'badHeader', 'uncheckedHeader'].map((name) => call(`H.${name}`)),
    );
    expect(statuses(body.data)).toEqual([403, 500, 500, 412]);
    expect(headers.location).toBeUndefined();
  });

  it('takes a listener from each of 20 calls, with no warning', async () => {
    const warn = jest.spyOn(process, 'emitWarning');
    const listening = {
      intercept(context, next) {
        const response = responseOf(context);
        const raw = response.raw ?? response;
        raw.on('finish', () => seen.push(raw.getMaxListeners() || Infinity));
        return next.handle();
      },
    };
    await withApp(
      adapter,
      { providers: [Service], setup: (app) => app.useGlobalInterceptors(listening) },
      async ({ batch }) => {
        await batch(Array(20).fill(call('H.fail')));
        await until(() => seen.length === 21);
      },
    );
    expect(Math.min(...seen)).toBeGreaterThan(21);
    expect(warn).not.toHaveBeenCalled();
    warn.mockRestore();
  });
});

describe.each(adapters)('interceptors around the batch route on %s', (adapter) => {
  @ActionService('S')
  class Service {
    @Action() count() {
      return { count: seen.push('ran') };
    }
  }
  const mapping = (project) => ({
    intercept: (_context, next) => next.handle().pipe(map(project)),
  });
  const requests = [call('S.count'), call('S.nope')];

  it.each([true, false])('may set a key on what they see (global: %s)', (global) => {
    const stamping = mapping(
      (result) => ((result.stamp = 1), seen.push(structuredClone(result)), result),
    );
    return withApp(
      adapter,
      {
        jsend: { global },
        providers: [Service],
        setup: (app) => app.useGlobalInterceptors(stamping),
      },
      async ({ batch }) => {
        const items = await batch(requests);
        expect(items[0]).toEqual(success({ count: 1, stamp: 1 }));
        expect([...(global ? seen.at(-1) : seen.at(-1).data)]).toEqual(items);
      },
    );
  });

  it.each(['inside', 'outside'])('replay the first body, with a wrapper %s them', (side) => {
    let stored;
    const replaying = {
      intercept: (context, next) => {
        if (getActionCall(context)) return next.handle();
        return stored
          ? of(JSON.parse(stored))
          : next.handle().pipe(tap((value) => (stored = JSON.stringify(value))));
      },
    };
    const both = [replaying, mapping((boxed) => ({ boxed }))];
    const setup = (app) =>
      app.useGlobalInterceptors(...(side === 'inside' ? both : both.reverse()));
    return withApp(adapter, { providers: [Service], setup }, async ({ http }) => {
      const send = () =>
        http
          .post('/batch')
          .send(requests)
          .expect('content-type', /^application\/json/)
          .expect(200);
      const [first, second] = [await send(), await send()];
      expect(second.text).toBe(first.text);
      expect([codes(first.body.data), seen]).toEqual([
        ['success', 'action_not_found_error'],
        ['ran'],
      ]);
    });
  });

  it('cannot run the calls after answering in their place', () => {
    let runLate;
    const answering = {
      intercept: (context, next) => {
        runLate = () => lastValueFrom(next.handle());
        return of(requests.map(() => success('stored')));
      },
    };
    const setup = (app) => app.useGlobalInterceptors(answering);
    return withApp(adapter, { providers: [Service], setup }, async ({ http }) => {
      const { body } = await http.post('/batch').send(requests).expect(200);
      expect(body.data).toEqual([success('stored'), success('stored')]);
      await expect(runLate()).rejects.toThrow('has answered this batch already');
      expect(seen).toEqual([]);
    });
  });
});

describe('a context that is no HTTP request', () => {
  const asRole = guard(async (context) => {
    requestOf(context).role = getActionCall(context).args;
    await sleep(2);
    return requestOf(context).role === 'admin';
  });
  @ActionService('J')
  class Service {
    @Action() @UseGuards(asRole) admin(@ActionContext() context) {
      seen.push(context);
    }
  }

  it('is passed on as it is, so its guarded calls do not overlap', () =>
    withApp('express', { providers: [Service] }, async ({ app }) => {
      const job = { id: 1 };
      const requests = [call('J.admin', 'intern'), call('J.admin', 'admin')];
      expect(
        statuses(await app.get(ActionDispatcher).handleRequests(job, { parallel: true, requests })),
      ).toEqual([403, 200]);
      expect(seen[0]).toBe(job);
    }));
});
