import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  ClassSerializerInterceptor,
  Controller,
  ForbiddenException,
  Get,
  Injectable,
  Scope,
  SetMetadata,
  StreamableFile,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR, Reflector } from '@nestjs/core';
import { Exclude, instanceToPlain } from 'class-transformer';
import { Keyv } from 'keyv';
import {
  Action,
  ActionService,
  getActionCall,
  Jsend,
  JsendErrorException,
  Respond,
} from 'nestjs-jsend';
import { catchError, concat, ignoreElements, map, of, retry, tap, throwError } from 'rxjs';
import { z } from 'zod';
import { adapters, boot, call, success, useApp, withApp } from '../../support/app.js';
import { piped, setScript } from '../../support/piped.controller.js';
import { run, ScriptController } from '../../support/script.controller.js';

class User {
  name = 'Ada';
  @Exclude() password = 'secret';
}
const missing = (data = { id: 'unknown' }) =>
  Jsend.fail(data, { code: 'GONE', statusCode: 404, message: 'M', optional: { help: '/docs' } });
const sent = (data = { id: 'unknown' }) => ({
  status: 'fail',
  data,
  code: 'GONE',
  message: 'M',
  help: '/docs',
});
const isBatchRoute = (context) =>
  context.getArgByIndex(0).url === '/batch' && !getActionCall(context);
const viaJson = (value) => JSON.parse(JSON.stringify(value) ?? 'null');
const throwing = (error) =>
  map(() => {
    throw error;
  });

/** Asks for the script as a route and as an action, which must agree. */
async function expectBoth(app, statusCode, body) {
  await app.http.get('/piped').expect(statusCode, body);
  expect(await app.batch([call('Piped.get')])).toEqual([
    body.status === 'success' ? body : { ...body, statusCode },
  ]);
}

describe.each(adapters)('a returned failure on %s', (adapter) => {
  const app = useApp(adapter, { ...piped, controllers: [...piped.controllers, ScriptController] });

  it.each([
    ['boxes it', map((value) => ({ boxed: value }))],
    ['erases it', map(() => ({}))],
    ['takes its data', map((value) => value.data)],
    ['copies it through JSON', map(viaJson)],
    ['makes a file of it', map(() => new StreamableFile(Buffer.from('a,b')))],
    ['emits nothing', ignoreElements()],
    ['puts it in a success', map((value) => Jsend.success(value))],
  ])('stays one when an interceptor %s', async (_name, operator) => {
    setScript(missing, operator);
    await expectBoth(app, 404, sent());
    setScript(() => of(1, Jsend.error('Down', { statusCode: 503 })), operator);
    await expectBoth(app, 503, { status: 'error', message: 'Down', code: 503 });
  });

  it('stays one when it is emitted as a promise', () => {
    setScript(
      () => of(Promise.resolve(missing())),
      map(async (value) => ({ boxed: await value })),
    );
    return expectBoth(app, 404, sent());
  });

  it('stays one when an interceptor stumbles over it, which is logged', async () => {
    setScript(missing, throwing(new TypeError('No items')));
    await expectBoth(app, 404, sent());
    const warning = { level: 'warn', text: expect.stringMatching(/Piped\w+\.get[^]*No items/) };
    expect(app.logs).toMatchObject([warning, warning]);
  });

  it.each([
    ['gives a success', map(() => Jsend.success(2)), 200, success(2)],
    ['changes its data', map((reply) => reply.withData(2)), 404, sent(2)],
    ['throws a reply', throwing(Jsend.fail(2)), 412, { status: 'fail', data: 2, code: 412 }],
    [
      'throws an exception of ours',
      throwing(new JsendErrorException('E')),
      500,
      { status: 'error', message: 'E', code: 500 },
    ],
  ])('gives way when an interceptor %s', (_name, operator, status, body) => {
    setScript(missing, operator);
    return expectBoth(app, status, body);
  });

  it("has none of the headers of the route's usual body", async () => {
    const { headers } = await run(app, (response) => {
      response.header('cache-control', 'max-age=60');
      response.header('content-disposition', 'attachment');
      return missing();
    }).expect('cache-control', 'no-store');
    expect(headers['content-disposition']).toBeUndefined();
  });

  it('gives way to a refusal', () => {
    setScript(missing, throwing(new ForbiddenException()));
    return app.http.get('/piped').expect(403);
  });

  it('is forgotten once the handler gives something else', async () => {
    const thenThrows = () => concat(of(missing()), throwError(Error));
    setScript(
      thenThrows,
      catchError(() => of('fallback')),
    );
    await expectBoth(app, 200, success('fallback'));
    let attempts = 0;
    const refuseFailures = tap((value) => {
      if (value.status) throw new Error('Again');
    });
    setScript(() => (attempts++ % 2 ? 'second' : missing()), refuseFailures, retry(1));
    await expectBoth(app, 200, success('second'));
  });

  it("leaves a success to the interceptors, with no trace of the module's", async () => {
    const reply = () => Jsend.success(1, { message: 'M' });
    setScript(reply, map(viaJson));
    await expectBoth(app, 200, success(1, { message: 'M' }));
    setScript(
      reply,
      map((value) => ({ boxed: value })),
    );
    await expectBoth(app, 200, success({ boxed: success(1, { message: 'M' }) }));
  });
});

describe.each(adapters)('serializers on %s', (adapter) => {
  const schema = z.object({ name: z.string() });
  class SchemaSerializer {
    intercept(context, next) {
      if (isBatchRoute(context)) return next.handle();
      return next.handle().pipe(map((value) => schema.parse(value)));
    }
  }
  class Subclass extends SchemaSerializer {}
  const app = useApp(adapter, {
    ...piped,
    jsend: { serializers: [SchemaSerializer] },
    setup: (app) => app.useGlobalInterceptors(new Subclass()),
  });

  it("shows a listed class a success's data", () => {
    setScript(() => Jsend.success(new User(), { message: 'M' }));
    return expectBoth(app, 200, success({ name: 'Ada' }, { message: 'M' }));
  });

  it("keeps a failure's plain details from its schema, in silence", async () => {
    setScript(missing);
    await expectBoth(app, 404, sent());
    expect(app.logs).toEqual([]);
  });

  it("filters a failure's instances, and leaves out those that it refuses", async () => {
    setScript(() => missing(new User()));
    await expectBoth(app, 404, sent({ name: 'Ada' }));
    setScript(() => missing([new User()]));
    await expectBoth(app, 404, sent(null));
    expect(app.logs[0].text).toContain("refused a failure's data");
  });

  it("needs no listing where nestjs-zod's decorator is on the route", () => {
    @Controller()
    class ZodController {
      @Get()
      @SetMetadata('ZOD_SERIALIZER_DTO_OPTIONS', schema)
      @UseInterceptors(SchemaSerializer)
      get() {
        return Jsend.success(new User(), { message: 'M' });
      }
    }
    return withApp(adapter, { controllers: [ZodController] }, ({ http }) =>
      http.get('/').expect(200, success({ name: 'Ada' }, { message: 'M' })),
    );
  });

  it("finds a request-scoped serializer, and one given as a class, for a failure's instances", async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Scoped extends ClassSerializerInterceptor {}
    @Controller()
    class UsersController {
      @Get('shared') @UseInterceptors(ClassSerializerInterceptor) shared() {
        return missing(new User());
      }
      @Get('scoped') @UseInterceptors(Scoped) scoped() {
        return missing(new User());
      }
    }
    await withApp(adapter, { controllers: [UsersController] }, async ({ http }) => {
      await http.get('/shared').expect(404, sent({ name: 'Ada' }));
      await http.get('/scoped').expect(404, sent({ name: 'Ada' }));
    });
    const providers = [{ provide: APP_INTERCEPTOR, useClass: Scoped, scope: Scope.REQUEST }];
    await withApp(adapter, { controllers: [ScriptController], providers }, (app) =>
      run(app, () => missing(new User())).expect(404, sent({ name: 'Ada' })),
    );
  });
});

it('refuses serializers that are not classes', () =>
  expect(boot({ jsend: { serializers: [{ intercept() {} }] } })).rejects.toThrow(
    '"serializers" must be a list of interceptor classes',
  ));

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
