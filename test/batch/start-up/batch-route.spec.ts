import { All, Controller, Get, Module, Param, Post, Version, VersioningType } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Action, ActionService, JsendModule } from 'nestjs-jsend';
import { withJsend } from 'nestjs-jsend/swagger';
import { adapters, call, nestMajor, success, withApp } from '../../support/app.js';
import { logsOf, saying } from '../../support/start-up.js';

@ActionService('Sum')
class SumService {
  @Action() one() {
    return 1;
  }
}

function controllerOf(decorators, options = {}) {
  @Controller(options)
  class JobsController {
    run(@Param('slug') slug) {
      return { of: 'the app', slug };
    }
  }
  const { prototype } = JobsController;
  Reflect.decorate(decorators, prototype, 'run', Object.getOwnPropertyDescriptor(prototype, 'run'));
  return JobsController;
}

function importing(controller) {
  @Module({ controllers: [controller] })
  class JobsModule {}
  return { imports: [JobsModule] };
}

const places = [
  ['the root module', (controller) => ({ controllers: [controller] })],
  ['a later module', importing],
];
const WILDCARD = nestMajor >= 11 ? '*rest' : '*';

describe.each(adapters)('the batch route on %s', (adapter) => {
  describe.each(places)("beside a route of the app's in %s", (_name, place) => {
    it.each([
      ['POST batch', Post('batch')],
      ['ALL batch', All('batch')],
      ['POST :slug', Post(':slug')],
      ['a wildcard', Post(adapter === 'fastify' ? '*' : WILDCARD)],
    ])('leaves %s alone in an app with no actions', async (_route, decorator) => {
      const answerOf = (jsend) =>
        withApp(adapter, { jsend, ...place(controllerOf([decorator])) }, async ({ http, logs }) => {
          const { status, body } = await http.post('/batch').send([]);
          return { status, body, logs };
        });
      const bare = await answerOf(false);
      expect(bare.body.of).toBe('the app');
      expect(await answerOf({ global: false })).toEqual(bare);
      expect(await answerOf({})).toEqual({ ...bare, body: success(bare.body) });
    });

    it.each([
      ['a class', SumService],
      ['a factory', { provide: 'sum', useFactory: async () => new SumService() }],
    ])('stops start-up if %s gives the app actions', (_kind, provider) =>
      expect(
        logsOf({ providers: [provider], ...place(controllerOf([Post('batch')])) }, adapter),
      ).rejects.toThrow(
        /JobsController\.run and the batch route .* POST \/batch.*batchRoute\.path/,
      ),
    );

    it('serves both once it has another path', () => {
      const config = {
        jsend: { batchRoute: { path: 'rpc/batch' } },
        providers: [SumService],
        ...place(controllerOf([Post(['batch', ':slug'])])),
      };
      return withApp(adapter, config, async ({ http, logs }) => {
        await http.post('/batch').expect(201, success({ of: 'the app' }));
        await http
          .post('/rpc/batch')
          .send([call('Sum.one')])
          .expect(200, success([success(1)]));
        expect(logs).toEqual([]);
      });
    });

    it('warns of a route with a parameter just where that gets the batches', () => {
      const config = { providers: [SumService], ...place(controllerOf([Post(':slug')])) };
      return withApp(adapter, config, async ({ http, logs }) => {
        const { body } = await http.post('/batch').send([]);
        const warning = saying('JobsController.run matches POST /batch', 'batchRoute.path');
        const isShadowed = body.data.slug === 'batch';
        expect(isShadowed).toBe(adapter === 'express' && place !== importing);
        expect(logs.map(({ text }) => text)).toEqual(isShadowed ? [warning] : []);
      });
    });
  });

  it('stays for a route of another method, and in the next app that shares its set-up', async () => {
    const shared = { jsend: false, imports: [JsendModule.forRoot()] };
    await logsOf({ ...shared, controllers: [controllerOf([Post('batch')])] }, adapter);
    await withApp(adapter, { ...shared, controllers: [controllerOf([Get('batch')])] }, ({ http }) =>
      http.post('/batch').send([]).expect(200, success([])),
    );
  });

  it.each([
    [{ type: VersioningType.URI }, '/v1/batch'],
    [{ type: VersioningType.HEADER, header: 'version' }, '/batch'],
  ])('shares its path with a route of another version (%j)', (versioning, url) => {
    const config = {
      providers: [SumService],
      controllers: [controllerOf([Post('batch'), Version('2')])],
      setup: (app) => app.enableVersioning({ ...versioning, defaultVersion: '1' }),
    };
    return withApp(adapter, config, async ({ http, logs }) => {
      await http.post(url).set('version', '1').send([]).expect(200, success([]));
      expect(logs).toEqual([]);
    });
  });
});

it('only warns of a route at the same path that has a host', async () => {
  const controllers = [controllerOf([Post('batch')], { host: 'jobs.localhost' })];
  expect(await logsOf({ providers: [SumService], controllers })).toEqual([
    saying('JobsController.run and the batch route both have the path', 'batchRoute.path'),
  ]);
});

it("leaves the app's own operation in the OpenAPI document", async () => {
  let document;
  const setup = (app) => {
    document = withJsend(SwaggerModule.createDocument(app, new DocumentBuilder().build()), app);
  };
  await logsOf({ controllers: [controllerOf([Post('batch')])], setup });
  expect(document.paths['/batch'].post.operationId).toBe('JobsController_run');
});
