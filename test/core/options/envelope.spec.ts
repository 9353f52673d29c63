import {
  Catch,
  Controller,
  Get,
  HttpCode,
  Injectable,
  Module,
  UseFilters,
  UseInterceptors,
} from '@nestjs/common';
import { Test } from '@nestjs/testing';
import {
  Action,
  ActionService,
  Jsend,
  JsendExceptionFilter,
  JsendInterceptor,
  JsendModule,
} from 'nestjs-jsend';
import { map } from 'rxjs';
import { adapters, boot, call, success, withApp } from '../../support/app.js';
import { until } from '../../support/async.js';
import { postStreamed } from '../../support/batch.js';
import { raise, run, ScriptController } from '../../support/script.controller.js';

const boom = Object.assign(new Error('Boom'), { code: 'E' });

@Controller()
class ChosenController {
  @Get('chosen') @HttpCode(200) chosen() {}
}

@ActionService('S')
class Service {
  @Action() one() {
    return Jsend.success(1, { message: 'M', optional: { page: 1, id: 'forged' } });
  }
  @Action() boom() {
    throw boom;
  }
  @Action({ args: { a: { type: 'Number' } } }) typed() {}
}

describe.each(adapters)('options on %s', (adapter) => {
  const using = (jsend, test) => () =>
    withApp(
      adapter,
      { jsend, controllers: [ScriptController, ChosenController], providers: [Service] },
      test,
    );

  it(
    'failStatus',
    using({ failStatus: 422 }, async (app) => {
      await raise(app, Jsend.fail(1)).expect(422, { status: 'fail', data: 1, code: 422 });
      expect(await app.batch([call('S.typed')])).toMatchObject([{ statusCode: 422 }]);
    }),
  );

  it(
    'successCode',
    using({ successCode: true }, async (app) => {
      await run(app, () => 1, 'post').expect(201, success(1, { code: 201 }));
      await app.http
        .post('/batch')
        .send([call('S.one')])
        .expect(200, success([success(1, { code: 200, message: 'M', page: 1 })], { code: 200 }));
    }),
  );

  it(
    'voidStatus',
    using({ voidStatus: 202 }, async (app) => {
      await run(app, () => undefined).expect(202, success(null));
      await run(app, () => undefined, 'post').expect(202, success(null));
      await run(app, () => null).expect(200, success(null));
      await run(app, (response) => void response.status(206)).expect(206);
      await app.http.get('/chosen').expect(200);
    }),
  );

  it(
    'voidStatus 204',
    using({ voidStatus: 204 }, (app) => run(app, () => undefined).expect(204, '')),
  );

  it(
    'strict',
    using({ strict: true, successCode: true, optional: () => ({ requestId: 1 }) }, async (app) => {
      await run(app, () => Jsend.success(1, { message: 'M', optional: { a: 1 } })).expect(
        200,
        success(1),
      );
      await raise(app, Jsend.fail(1, { message: 'M', code: 'C' })).expect(412, {
        status: 'fail',
        data: 1,
      });
      await raise(app, boom).expect(500, { status: 'error', message: 'Boom', code: 500 });
      await raise(app, Jsend.error('M', { code: '11000' })).expect(500, {
        status: 'error',
        message: 'M',
        code: 11000,
      });
      await app.http
        .post('/batch')
        .send([call('S.one'), call('S.typed', {}, { id: 'x' }), call('S.boom')])
        .expect(
          200,
          success([
            success(1),
            { status: 'fail', data: { a: ['is required'] }, id: 'x' },
            { status: 'error', message: 'Boom', code: 500 },
          ]),
        );
    }),
  );

  it(
    'failAsError',
    using({ failAsError: true }, async (app) => {
      await raise(app, Jsend.fail({ a: 1 }, { message: 'M', code: 'C' })).expect(412, {
        status: 'error',
        message: 'M',
        code: 'C',
        data: { a: 1 },
      });
      await run(app, () => Jsend.fail(1)).expect(412, {
        status: 'error',
        message: 'Precondition Failed',
        code: 412,
        data: 1,
      });
      expect(await app.batch([call('S.typed')])).toMatchObject([
        { status: 'error', statusCode: 412 },
      ]);
      expect(app.logs).toEqual([]);
    }),
  );

  it(
    'alwaysOk',
    using({ alwaysOk: true, successCode: true }, async (app) => {
      await run(app, () => 1, 'post').expect(200, success(1, { code: 201 }));
      await run(app, () => Jsend.fail(1)).expect(200, { status: 'fail', data: 1, code: 412 });
      await raise(app, new Error('X')).expect(200, { status: 'error', message: 'X', code: 500 });
      expect((await run(app, () => 1n).expect(200)).body.code).toBe(500);
      expect((await app.http.get('/nowhere').expect(200)).body.code).toBe(404);
      expect((await app.http.post('/batch').send({}).expect(200)).body.code).toBe(400);
    }),
  );

  it(
    'optional',
    using(
      {
        optional: ({ headers }) => ({ requestId: headers['x-id'], status: 'x', 1: { data: null } }),
      },
      async (app) => {
        const extra = (requestId) => ({ requestId, 1: { data: null } });
        await run(app, () => 1)
          .set('x-id', 'a')
          .expect(200, success(1, extra('a')));
        await raise(app, boom)
          .set('x-id', 'b')
          .expect(500, { status: 'error', message: 'Boom', code: 'E', ...extra('b') });
        await app.http
          .post('/batch')
          .set('x-id', 'c')
          .send([])
          .expect(200, success([], extra('c')));
      },
    ),
  );

  describe("optional's second argument", () => {
    const optional = (_request, seen) => ({ seen });
    const seen = (status, statusCode) => ({ seen: { status, statusCode } });

    it.each([false, true])('has the kind and the real status, with alwaysOk: %s', (alwaysOk) =>
      using({ optional, alwaysOk }, async (app) => {
        const answers = [
          await run(app, () => 1, 'post'),
          await run(app, () => Jsend.success(1, { statusCode: 202 })),
          await run(app, () => Jsend.fail(1)),
          await raise(app, Jsend.fail(1, { code: 409 })),
          await raise(app, boom),
          await app.http.get('/nowhere'),
        ];
        expect(answers.map(({ body }) => body)).toMatchObject([
          seen('success', 201),
          seen('success', 202),
          seen('fail', 412),
          seen('fail', 409),
          seen('error', 500),
          seen('fail', 404),
        ]);
      })(),
    );

    it(
      'has the kind that is sent under failAsError',
      using({ optional, failAsError: true }, async (app) => {
        expect((await raise(app, Jsend.fail(1))).body).toMatchObject(seen('error', 412));
      }),
    );

    it("describes a batch's envelope, its refusal and a route's item, streamed or not", () => {
      @Controller('locked')
      @ActionService('Locked')
      class LockedController {
        @Get() @Action() get() {
          throw Jsend.fail(1, { code: 423 });
        }
      }
      const config = { jsend: { optional }, controllers: [LockedController] };
      return withApp(adapter, config, async ({ http, url }) => {
        const calls = [call('Locked.get')];
        const { body } = await http.post('/batch').send(calls);
        expect(body).toMatchObject({ ...seen('success', 200), data: [seen('fail', 423)] });
        expect(await (await postStreamed(url, calls)).rest()).toMatchObject([seen('fail', 423)]);
        for (const type of ['application/json', 'application/jsonl']) {
          const refused = await http.post('/batch').accept(type).send({});
          expect(refused.body).toMatchObject(seen('fail', refused.status));
        }
      });
    });
  });

  it(
    'mapException',
    using(
      {
        mapException: (e) => (e.code === 'E' ? Jsend.fail('dup', { statusCode: 409 }) : undefined),
      },
      async (app) => {
        await raise(app, boom).expect(409, { status: 'fail', data: 'dup', code: 409 });
        expect(await app.batch([call('S.boom')])).toEqual([
          { status: 'fail', data: 'dup', code: 409, statusCode: 409 },
        ]);
        expect(app.logs).toEqual([]);
        await raise(app, new Error('Other')).expect(500);
      },
    ),
  );

  it('onError', () => {
    const onError = jest.fn();
    return using({ onError, alwaysOk: true }, async (app) => {
      const request = expect.objectContaining({ headers: expect.any(Object) });
      const noted = Jsend.fail(1, { logMessage: 'note' });
      const { body } = await raise(app, boom);
      const [item] = await app.batch([call('S.boom', { a: 1 }, { id: 7 })]);
      await run(app, () => Jsend.fail('returned'));
      await run(app, () => noted);
      expect(onError.mock.calls).toEqual([
        [boom, { request, statusCode: 500, body }],
        [boom, { request, statusCode: 500, body: item, call: call('S.boom', { a: 1 }, { id: 7 }) }],
        [
          expect.objectContaining({ logMessage: 'note' }),
          expect.objectContaining({ statusCode: 412 }),
        ],
      ]);
      expect(onError.mock.calls[0][0]).toBe(boom);
    })();
  });

  describe.each(['optional', 'mapException', 'onError'])('a faulty %s hook', (hook) => {
    it.each([
      [
        'throws',
        () => {
          throw new Error('hook fault');
        },
      ],
      ['rejects', () => Promise.reject(new Error('hook fault'))],
    ])('is logged when it %s, and changes nothing', (_name, fault) =>
      using({ [hook]: fault }, async (app) => {
        await raise(app, Jsend.fail(1)).expect(412, { status: 'fail', data: 1, code: 412 });
        await run(app, () => 1).expect(200, success(1));
        await until(() => app.logs.some(({ text }) => text.includes('hook fault')));
      })(),
    );
  });

  it(
    'ignores what a hook should not have returned',
    using(
      { optional: () => ({ n: 1n }), mapException: () => ({ status: 'success' }) },
      async (app) => {
        await raise(app, Jsend.fail(1)).expect(412, { status: 'fail', data: 1, code: 412 });
        expect(app.logs.map(({ parts }) => parts[0])).toEqual([
          'The mapException hook failed',
          'The optional hook failed',
        ]);
      },
    ),
  );

  it('batchRoute', async () => {
    await using({ batchRoute: false }, ({ http }) => http.post('/batch').send([]).expect(404))();
    await using({ batchRoute: { path: 'rpc/v1' } }, ({ http }) =>
      http.post('/rpc/v1').send([]).expect(200, success([])),
    )();
  });

  it('global: false, with an interceptor and a filter that extend ours', () => {
    @Injectable()
    class Stamping extends JsendInterceptor {
      intercept(context, next) {
        return super.intercept(context, next).pipe(map((body) => ({ ...body, stamp: 1 })));
      }
    }
    @Catch()
    class Marking extends JsendExceptionFilter {
      catch(exception, host) {
        host.switchToHttp().getResponse().header('x-failed', 'yes');
        super.catch(exception, host);
      }
    }
    @Controller('new')
    @UseInterceptors(Stamping)
    @UseFilters(Marking)
    class NewController {
      @Get() get() {
        return 1;
      }
      @Get('fail') fail() {
        throw Jsend.fail(1);
      }
    }
    const config = {
      jsend: { global: false, failStatus: 400 },
      controllers: [ScriptController, NewController],
    };
    return withApp(adapter, config, async (app) => {
      await run(app, () => ({ a: 1 })).expect(200, { a: 1 });
      await raise(app, boom).expect(500, { statusCode: 500, message: 'Internal server error' });
      await app.http.get('/new').expect(200, success(1, { stamp: 1 }));
      await app.http
        .get('/new/fail')
        .expect('x-failed', 'yes')
        .expect(400, { status: 'fail', data: 1, code: 400 });
      await app.http.post('/batch').send([]).expect(200, success([]));
      expect((await app.http.post('/batch').send({}).expect(400)).body.status).toBe('fail');
    });
  });
});

describe('set-up', () => {
  @Injectable()
  class Config {
    createJsendOptions() {
      return { failStatus: 400 };
    }
  }
  @Module({ providers: [Config], exports: [Config] })
  class ConfigModule {}
  const withAsync = (options) => ({
    jsend: false,
    imports: [JsendModule.forRootAsync(options)],
    controllers: [ScriptController],
  });

  it.each([
    {
      imports: [ConfigModule],
      inject: [Config],
      useFactory: async (config) => config.createJsendOptions(),
    },
    { useClass: Config },
    { imports: [ConfigModule], useExisting: Config },
  ])('takes options from other providers (%#)', (options) =>
    withApp('express', withAsync({ ...options, batchRoute: { path: 'rpc' } }), async (app) => {
      await raise(app, Jsend.fail(1)).expect(400);
      await app.http.post('/rpc').send([]).expect(200);
    }),
  );

  it('hides unexpected errors in production', async () => {
    const env = jest.replaceProperty(process, 'env', { ...process.env, NODE_ENV: 'production' });
    await withApp('express', { controllers: [ScriptController] }, (app) =>
      raise(app, boom).expect(500, {
        status: 'error',
        message: 'Internal server error',
        code: 'E',
      }),
    ).finally(() => env.restore());
  });

  it.each([
    [{ failStatus: 200 }, '"failStatus" must be an integer from 400 to 499, but is 200'],
    [{ failstatus: 400 }, '"failstatus" is unknown. Use one of: failStatus'],
    [{ strict: 'yes' }, '"strict" must be true or false'],
    [{ voidStatus: 404 }, '"voidStatus" must be'],
    [{ exclude: 'health' }, '"exclude" must be a list'],
    [{ exclude: [undefined] }, '"exclude" must be a list'],
    [{ onError: {} }, '"onError" must be a function'],
    [{ validation: { messages: 'last' } }, `"validation.messages" must be one of 'all', 'first'`],
    [{ batch: { maxCalls: 0 } }, '"batch.maxCalls" must be an integer of 1 or more'],
    [{ batch: { timeoutMs: 2 ** 31 } }, '"batch.timeoutMs" must be'],
    [{ batch: { maxcalls: 1 } }, '"batch.maxcalls" is unknown'],
    [{ batchRoute: true }, '"batchRoute" must be false or'],
    [{ batchRoute: { decorators: ['x'] } }, '"batchRoute.decorators" must be a list of decorators'],
    [{ global: 0 }, '"global" must be true or false'],
  ])('refuses %j', (options, message) =>
    expect(() => JsendModule.forRoot(options)).toThrow(message),
  );

  it('keeps the default of an option given as undefined', () =>
    withApp(
      'express',
      {
        jsend: { failStatus: undefined, batch: { maxCalls: undefined } },
        controllers: [ScriptController],
      },
      (app) => raise(app, Jsend.fail(1)).expect(412),
    ));

  it('refuses wrong asynchronous options', async () => {
    await expect(boot(withAsync({ useFactory: () => ({ failStatus: 1 }) }))).rejects.toThrow(
      '"failStatus" must be',
    );
    await expect(boot(withAsync({ useFactory: () => ({ global: false }) }))).rejects.toThrow(
      'give "global" beside useFactory',
    );
    expect(() => JsendModule.forRootAsync({})).toThrow('exactly one of useFactory');
  });

  it('counts two imports of the default set-up as one', () => {
    @Module({ imports: [JsendModule.forRoot()], controllers: [ScriptController] })
    class FeatureModule {}
    return withApp(
      'fastify',
      { jsend: false, imports: [JsendModule.forRoot(), FeatureModule] },
      (app) => run(app, () => 1).expect(200, success(1)),
    );
  });

  it('refuses a second set-up', () =>
    expect(boot({ imports: [JsendModule.forRoot({ strict: true })] })).rejects.toThrow(
      'set up twice',
    ));

  it('names the remedy for an interceptor without the module', async () => {
    await expect(boot({ jsend: false, providers: [JsendInterceptor] })).rejects.toThrow(
      'Import JsendModule.forRoot()',
    );
    expect(() => new JsendExceptionFilter()).toThrow('pass app.get(ModuleRef)');
  });

  it('compiles in a testing module with no HTTP adapter', async () => {
    const module = await Test.createTestingModule({ imports: [JsendModule.forRoot()] }).compile();
    expect(module.get(JsendInterceptor)).toBeInstanceOf(JsendInterceptor);
  });
});
