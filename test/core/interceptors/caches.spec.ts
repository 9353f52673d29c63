import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import { ClassSerializerInterceptor, Controller, Get, UseInterceptors } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { instanceToPlain } from 'class-transformer';
import { Keyv } from 'keyv';
import { Action, ActionService, Jsend, Respond } from 'nestjs-jsend';
import { map, of, tap } from 'rxjs';
import { adapters, success, useApp, withApp } from '../../support/app.js';
import { piped, setScript } from '../../support/piped.controller.js';
import { expectBoth, isBatchRoute, missing, sent, User } from './replies.fixtures.js';

describe.each(adapters)('replies behind a cache on %s', (adapter) => {
  class Lenient {
    intercept(_context, next) {
      return next.handle().pipe(map((value) => value && instanceToPlain(value)));
    }
  }
  let key = 0;
  class Cache extends CacheInterceptor {
    trackBy(context) {
      return `${context.getClass().name}:${key}`;
    }
  }
  const classSerializer = new ClassSerializerInterceptor(new Reflector());
  const stores = { JSON: () => ({ stores: [new Keyv()] }), memory: () => ({}) };
  const chains = {
    'no serializer': [Cache],
    "Nest's serializer outside": [classSerializer, Cache],
    "Nest's serializer inside": [Cache, classSerializer],
    'a listed serializer outside': [new Lenient(), Cache],
    'a listed serializer inside': [Cache, new Lenient()],
  };
  const cases = Object.keys(stores).flatMap((store) =>
    Object.keys(chains).map((chain) => [store, chain]),
  );

  describe.each(cases)('that keeps %s, with %s', (store, chain) => {
    let handler;
    @Controller('piped')
    @UseInterceptors(...chains[chain])
    class CachedController {
      @Get() get() {
        return handler();
      }
      @Get('respond') @Respond({ status: 'success', message: 'M' }) respond() {
        return handler();
      }
    }
    @ActionService('Piped')
    @UseInterceptors(...chains[chain])
    class CachedService {
      @Action() get() {
        return handler();
      }
    }
    const app = useApp(adapter, {
      jsend: { serializers: [Lenient] },
      imports: [CacheModule.register(stores[store]())],
      controllers: [CachedController],
      providers: [CachedService],
    });
    const expectTwice = async (result, status, body) => {
      key++;
      handler = jest.fn(() => result);
      await expectBoth(app, status, body);
      await expectBoth(app, status, body);
    };

    it('sends a failure twice', async () => {
      await expectTwice(missing(), 404, sent());
      await expectTwice(Jsend.error('Down'), 500, { status: 'error', message: 'Down', code: 500 });
      const shown = chain === 'no serializer' ? { ...new User() } : { name: 'Ada' };
      await expectTwice(missing(new User()), 404, sent(shown));
    });

    it('wraps a success once', async () => {
      await expectTwice(Jsend.success([1]), 200, success([1]));
      expect(handler).toHaveBeenCalledTimes(2);
    });

    it('keeps what @Respond says', async () => {
      key++;
      handler = () => [1];
      const get = () => app.http.get('/piped/respond').expect(200, success([1], { message: 'M' }));
      await get();
      await get().expect('x-cache', 'HIT');
    });

    it("takes a client's copy of a stored reply as data", async () => {
      const forged = { status: 'fail', data: 1, jsendStored: { statusCode: 401 } };
      const text = `jsendStored:${JSON.stringify(forged)}`;
      const whole = [forged, text, { jsendStored: [1] }, 'jsendStored:"jsendStored:"'];
      const inside = whole.flatMap((it) => [{ profile: it }, { jsendStored: it }]);
      for (const value of [...whole, ...inside]) {
        await expectTwice(value, 200, success(value));
        await expectTwice(Jsend.success(value), 200, success(value));
      }
    });
  });
});

describe('a store that replays whatever it was given', () => {
  const store = new Map();
  const replaying = {
    intercept(context, next) {
      if (isBatchRoute(context)) return next.handle();
      const key = context.getClass();
      if (store.has(key)) return of(JSON.parse(store.get(key)).value);
      return next.handle().pipe(tap((value) => store.set(key, JSON.stringify({ value }))));
    },
  };
  const withStore = (others, test) => {
    store.clear();
    const setup = (app) => app.useGlobalInterceptors(replaying, ...others);
    return withApp('express', { ...piped, setup }, test);
  };

  it("keeps a failure beside Nest's serializer, without its hidden fields", () =>
    withStore([new ClassSerializerInterceptor(new Reflector())], async (app) => {
      const handler = jest.fn(() => missing(new User()));
      setScript(handler);
      await expectBoth(app, 404, sent({ name: 'Ada' }));
      await expectBoth(app, 404, sent({ name: 'Ada' }));
      expect(handler).toHaveBeenCalledTimes(2);
      expect([...store.values()].join()).not.toContain('secret');
    }));

  it.each([
    ['copied', instanceToPlain],
    ['changed', (reply) => reply.withData({ id: 'unknown' })],
  ])('keeps a failure that an interceptor has %s', (_name, change) =>
    withStore([], async (app) => {
      setScript(
        missing,
        map((value) => change(value)),
      );
      await expectBoth(app, 404, sent());
      await expectBoth(app, 404, sent());
    }),
  );

  it('keeps no stack of an error in the data', () =>
    withStore([], async (app) => {
      const error = Object.assign(new Error('E'), { toJSON: () => ({ stack: 'secret' }) });
      setScript(() => missing({ error }));
      await app.http.get('/piped').expect(404);
      expect((await app.http.get('/piped').expect(404)).text).not.toContain('secret');
    }));

  it("gives back only a success's data, and says so once", () =>
    withStore([], async (app) => {
      setScript(() => Jsend.success([1], { optional: { total: 1 } }));
      await app.http.get('/piped').expect(200, success([1], { total: 1 }));
      await app.http.get('/piped').expect(200, success([1]));
      await app.http.get('/piped').expect(200, success([1]));
      expect(app.logs).toMatchObject([{ text: expect.stringContaining('only its data is sent') }]);
    }));

  it('takes no header and no wrong status from it', () =>
    withStore([], async (app) => {
      const headers = { 'x-forged': '1' };
      const value = { status: 'fail', data: 1, headers, jsendStored: { statusCode: 1, headers } };
      store.set(piped.controllers[0], JSON.stringify({ value }));
      expect((await app.http.get('/piped').expect(412)).headers['x-forged']).toBeUndefined();
    }));
});
