import { Injectable, Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { Jsend, JsendExceptionFilter, JsendInterceptor, JsendModule } from 'nestjs-jsend';
import { boot, success, withApp } from '../../support/app.js';
import { raise, run, ScriptController } from '../../support/script.controller.js';
import { boom } from './options.fixtures.js';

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
