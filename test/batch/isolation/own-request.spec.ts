import { AsyncLocalStorage } from 'node:async_hooks';
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import { Controller, Get, Headers, Req, Session, UseGuards, UseInterceptors } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Action, ActionContext, ActionDispatcher, ActionService, Jsend } from 'nestjs-jsend';
import { tap } from 'rxjs';
import { adapters, call, success, useApp, withApp } from '../../support/app.js';
import { gate, sleep } from '../../support/async.js';
import { dataOf, guard, requestOf } from '../../support/batch.js';

/** Runs on the adapter's own request, as middleware or a hook would. */
const onRequest = (adapter, work) => (app) => {
  if (adapter === 'fastify') {
    const fastify = app.getHttpAdapter().getInstance();
    fastify.addHook('onRequest', async (request) => {
      work(request);
    });
  } else {
    app.use((request, _response, next) => {
      work(request);
      return next();
    });
  }
};

let pause;
let seen;
beforeEach(() => {
  pause = gate();
  seen = [];
});

describe.each(adapters)("a call's own request on %s", (adapter) => {
  describe('with writes on it', () => {
    const storage = new AsyncLocalStorage();
    const KEY = Symbol('key');
    const write = (request, value) => {
      request.query.tenant = value;
      request.state.tenant = value;
      request[KEY] = value;
      request.user = value;
      (request.raw ?? request).onRaw = value;
      request.headers['x-user'] = value;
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
      intercept: (context, next) => {
        write(requestOf(context), 'before');
        return next.handle().pipe(tap(() => write(requestOf(context), 'after')));
      },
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
        request.headers['x-user'] = 'intruder';
        request.user = 'intruder';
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
      @Action()
      @UseGuards({
        canActivate: () => {
          storage.enterWith('entered');
          return true;
        },
      })
      enter() {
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
});
