import { Inject, Module, UseGuards } from '@nestjs/common';
import { ClsMiddleware, ClsModule, InjectableProxy } from 'nestjs-cls';
import { ActionDispatcher } from 'nestjs-jsend';
import { adapters, call, codes, useApp, withApp } from '../../support/app.js';
import { dataOf, guard } from '../../support/batch.js';
import { cls, config, resolveProxies, Route, transaction, Visitor } from './calls.fixtures.js';

describe.each(adapters)('nestjs-cls on %s', (adapter) => {
  const look = (service) => call(`${service}.look`, {});

  describe('in middleware mode', () => {
    let failsToBuild = false;
    @InjectableProxy()
    class Fragile {
      constructor() {
        if (failsToBuild) throw new Error('No connection');
      }
    }
    @Module({})
    class OriginModule {
      constructor(@Inject(Visitor) private readonly visitor) {}
      configure(consumer) {
        const fill = (request, _response, next) => {
          this.visitor.origin = 'middleware';
          failsToBuild = 'x-fail' in request.headers;
          next();
        };
        // Mounted here, since Nest 10 would run this module's middleware before nestjs-cls's.
        consumer.apply(ClsMiddleware).forRoutes('batch', Route);
        consumer.apply(fill).forRoutes('batch');
      }
    }
    afterEach(() => {
      failsToBuild = false;
    });
    const app = useApp(
      adapter,
      config({
        mounts: { middleware: { mount: false } },
        imports: [ClsModule.forFeature(Fragile), OriginModule],
      }),
    );

    it("gives a service's instance what the batch's middleware and earlier methods set", async () => {
      const items = await app.batch([look('Service'), call('Service.write'), look('Service')]);
      expect(dataOf(items)).toMatchObject([{ origin: 'middleware' }, null, { origin: 'written' }]);
    });

    it("gives a route's instance neither", async () => {
      const [, data] = dataOf(await app.batch([call('Service.write'), look('Route')]));
      expect([data.roles, data.origin, data.note]).toEqual([[], undefined, undefined]);
    });

    it('fails the calls whose instances cannot be built', async () => {
      const items = await app.batch([look('Service'), look('Service')], { 'x-fail': 'yes' });
      expect(codes(items)).toEqual(['service_call_error', 'service_call_error']);
    });

    it("copies a job's store", async () => {
      const items = await cls.run(async () => {
        cls.set('job', 'nightly');
        cls.set('tenant', 'of the job');
        await resolveProxies();
        const requests = [call('Route.write', {}), look('Service'), look('Route')];
        const dispatched = await app.app.get(ActionDispatcher).handleRequests({}, requests);
        expect(cls.get('note')).toBeUndefined();
        return dataOf(dispatched).slice(1);
      });
      const copied = { job: 'nightly', database: 'of the job', builtFor: 'of the job' };
      expect(items).toMatchObject([copied, copied]);
      expect(items.map(({ origin }) => origin)).toEqual([undefined, undefined]);
    });
  });

  it("gives a method the instances that only the batch route's guard resolves", () => {
    const resolving = guard(() => {
      cls.set('tenant', 'of the batch');
      return resolveProxies();
    });
    const setUp = config({
      mounts: { middleware: { mount: true, resolveProxyProviders: false } },
      jsend: { batchRoute: { decorators: [UseGuards(resolving)] } },
    });
    return withApp(adapter, setUp, async ({ batch }) =>
      expect(dataOf(await batch([look('Service')]))).toMatchObject([{ database: 'of the batch' }]),
    );
  });

  it('leaves a request to a route its store in guard mode', () => {
    const mounts = { guard: { mount: true, setup: () => cls.set('tenant', 'of the route') } };
    return withApp(adapter, config({ mounts }), async ({ http }) =>
      expect((await http.post('/look')).body.data).toMatchObject({ tenant: 'of the route' }),
    );
  });

  it('keeps what aroundCall adds to the store under ClsInterceptor', () => {
    const setUp = config({
      mounts: { interceptor: { mount: true } },
      batch: { aroundCall: transaction },
    });
    return withApp(adapter, setUp, async ({ batch }) =>
      expect(dataOf(await batch([look('Service'), look('Route')]))).toMatchObject([
        { transaction: 'open' },
        { transaction: 'open' },
      ]),
    );
  });

  it("gives a route the transaction of a second attempt, and nothing of the first's", () => {
    let attempts = 0;
    const attempt = (run) => {
      cls.set('transaction', ++attempts);
      return run();
    };
    const setUp = config({
      mounts: { middleware: { mount: true } },
      batch: { transaction: (run) => attempt(run).then(() => attempt(run)) },
    });
    return withApp(adapter, setUp, async ({ batch }) => {
      const requests = [look('Route'), call('Service.write')];
      const [data] = dataOf(await batch({ atomic: true, requests }));
      expect([data.transaction, data.note]).toEqual([2, undefined]);
    });
  });
});
