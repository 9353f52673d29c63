import { Controller, Inject, Injectable, Module, Post, Req, UseGuards } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR } from '@nestjs/core';
import {
  ClsGuard,
  ClsInterceptor,
  ClsMiddleware,
  ClsModule,
  ClsServiceManager,
  InjectableProxy,
} from 'nestjs-cls';
import { Action, ActionDispatcher, ActionService, getActionCall } from 'nestjs-jsend';
import { adapters, call, codes, useApp, withApp } from '../../support/app.js';
import { sleep } from '../../support/async.js';
import { dataOf, guard, requestOf } from '../../support/batch.js';

const cls = ClsServiceManager.getClsService();
const resolveProxies = () => (cls.proxy ? cls.proxy.resolve() : cls.resolveProxyProviders());
const tenantOf = (context) => {
  const { args } = getActionCall(context) ?? {};
  return args?.tenant ?? requestOf(context).body?.tenant ?? 'of the batch';
};

@InjectableProxy()
class Visitor {
  #name;
  origin;
  roles = [];
  readonly builtFor = cls.get('tenant');
  get name() {
    return this.#name;
  }
  signIn(name) {
    this.#name = name;
    this.roles.push(name);
  }
}

class Database {
  constructor(readonly tenant) {}
}

/** Where no store is open while guards run, an interceptor does a guard's work. */
const enhancer = (mode, inject, work) => ({
  provide: mode === 'interceptor' ? APP_INTERCEPTOR : APP_GUARD,
  inject,
  useFactory: (...injected) => ({
    canActivate: async (context) => (await work(context, ...injected), true),
    intercept: async (context, next) => (await work(context, ...injected), next.handle()),
  }),
});

/** Global enhancers that run after nestjs-cls's own. */
function after(...providers) {
  @Module({ providers })
  class AfterModule {}
  return AfterModule;
}

const proxies = () => [
  ClsModule.forFeatureAsync({ useClass: Visitor, global: true }),
  ClsModule.forFeatureAsync({
    provide: Database,
    global: true,
    useFactory: () => new Database(cls.get('tenant')),
  }),
];

@Injectable()
class Work {
  constructor(
    @Inject(Visitor) private readonly visitor,
    @Inject(Database) private readonly database,
    private readonly dispatcher: ActionDispatcher,
  ) {}
  async look() {
    await sleep(2);
    const { name, roles, origin, builtFor } = this.visitor;
    const { tenant, role, path, note, transaction, db, job } = cls.get() ?? {};
    const inStore = { tenant, role, path, note, transaction, db, job, id: cls.getId() };
    return { ...inStore, name, roles, origin, builtFor, database: this.database.tenant };
  }
  write() {
    cls.set('note', 'written');
    this.visitor.origin = 'written';
  }
  async nest(request) {
    const requests = [call('Service.look', {}), call('Route.look', {})];
    return dataOf(await this.dispatcher.handleRequests(request, requests));
  }
}

@ActionService('Service')
class Service {
  constructor(private readonly work: Work) {}
  @Action() look() {
    return this.work.look();
  }
  @Action() write() {
    this.work.write();
  }
  @Action() nest(@Req() request) {
    return this.work.nest(request);
  }
}

@ActionService('Route')
@Controller()
class Route {
  constructor(private readonly work: Work) {}
  @Action() @Post('look') look() {
    return this.work.look();
  }
  @Action() @Post('write') write() {
    this.work.write();
  }
  @Action() @Post('nest') nest(@Req() request) {
    return this.work.nest(request);
  }
}

const config = ({ mounts, imports = [], batch = {}, ...rest }) => ({
  jsend: { batch },
  imports: [ClsModule.forRoot({ global: true, ...mounts }), ...proxies(), ...imports],
  providers: [Work, Service],
  controllers: [Route],
  ...rest,
});

// The option is the app's, so an app with it has both kinds of call with a real request.
const WAYS = [
  { way: 'a service', service: 'Service', middleware: 'batch' },
  { way: 'a route', service: 'Route', middleware: 'batch' },
  { way: "a service under middleware: 'call'", service: 'Service', middleware: 'call' },
];
const cases = adapters.flatMap((adapter) => WAYS.map((way) => ({ adapter, ...way })));

const transaction = (run) =>
  cls.run({ ifNested: 'inherit' }, () => {
    cls.set('transaction', 'open');
    cls.set('db.manager', 'of the transaction');
    return run();
  });

describe.each(cases)('nestjs-cls for $way on $adapter', ({ adapter, service, middleware }) => {
  const isSent = service === 'Route' || middleware === 'call';
  const to = (action, body = {}) =>
    call(`${service}.${action}`, service === 'Route' ? { body } : body);
  const lookAs = async (app, parallel) =>
    dataOf(
      await app.batch({ parallel, requests: ['a', 'b'].map((tenant) => to('look', { tenant })) }),
    );
  const setTenant = (_cls, context) => void cls.set('tenant', tenantOf(context));

  it.each([
    ['ClsGuard', () => ({ mounts: { guard: { mount: true, setup: setTenant } } })],
    ['ClsInterceptor', () => ({ mounts: { interceptor: { mount: true, setup: setTenant } } })],
    [
      'a global guard, before ClsInterceptor',
      () => ({
        mounts: {
          middleware: { mount: true, resolveProxyProviders: false },
          interceptor: { mount: true },
        },
        imports: [after(enhancer('guard', [], (context) => setTenant(cls, context)))],
      }),
    ],
    [
      'a global guard that resolves them',
      () => ({
        mounts: { middleware: { mount: true, resolveProxyProviders: false } },
        imports: [
          after(enhancer('guard', [], (context) => (setTenant(cls, context), resolveProxies()))),
        ],
      }),
    ],
  ])('builds proxy providers for the tenant that is set by %s', (_name, setUp) =>
    withApp(adapter, config({ ...setUp(), batch: { middleware } }), async (app) => {
      for (const parallel of [false, true]) {
        expect(await lookAs(app, parallel)).toMatchObject([
          { database: 'a', builtFor: 'a' },
          { database: 'b', builtFor: 'b' },
        ]);
      }
    }),
  );

  it.each(['middleware', 'guard', 'interceptor'])(
    'gives each call its own @InjectableProxy() instance in %s mode',
    (mode) => {
      const signIn = enhancer(mode, [Visitor], async (context, visitor) => {
        if (getActionCall(context)) visitor.signIn(tenantOf(context));
        await sleep(2);
      });
      const setUp = { mounts: { [mode]: { mount: true } }, imports: [after(signIn)] };
      return withApp(adapter, config({ ...setUp, batch: { middleware } }), async (app) => {
        for (const parallel of [false, true]) {
          expect(await lookAs(app, parallel)).toMatchObject([
            { name: 'a', roles: ['a'] },
            { name: 'b', roles: ['b'] },
          ]);
        }
      });
    },
  );

  describe.each([
    ['without', undefined],
    ['with', () => cls.get('transaction') === 'open'],
  ])('in an atomic batch %s inTransaction', (_name, inTransaction) => {
    const batch = { middleware, transaction, inTransaction };
    const atomic = (app, requests, query = '') =>
      app.http
        .post(`/batch${query}`)
        .send({ atomic: true, requests })
        .then(({ body }) => dataOf(body.data));
    const setPath = (_cls, source) => {
      const request = source.switchToHttp ? requestOf(source) : source;
      const url = request.originalUrl ?? request.url;
      cls.set('path', url.split('?')[0]);
      cls.set('db.name', 'main');
      if (url.includes('org=mine')) cls.set('role', 'admin');
    };
    const own = {
      transaction: 'open',
      db: { name: 'main', manager: 'of the transaction' },
      path: service === 'Route' ? '/look' : '/batch',
    };

    it.each([
      ['middleware', {}],
      ['middleware', { useEnterWith: true }],
      ['guard', {}],
      ['interceptor', {}],
    ])('has the transaction and its own values in %s mode %j', (mode, options) => {
      const mounts = { [mode]: { mount: true, generateId: true, setup: setPath, ...options } };
      return withApp(adapter, config({ mounts, batch }), async (app) => {
        const [first, , third, nested] = await atomic(
          app,
          [to('look'), to('write'), to('look'), to('nest')],
          '?org=mine',
        );
        expect([first, third]).toMatchObject([own, own]);
        // Only a route has a URL of its own, and only a real request a store that begins empty.
        expect(first.role).toBe(service === 'Route' ? undefined : 'admin');
        expect(third.note).toBe(isSent ? undefined : 'written');
        expect(nested).toMatchObject([{ transaction: 'open' }, { transaction: 'open' }]);
        expect(first.id).toEqual(expect.any(String));
        if (!options.useEnterWith) expect([third.id, nested[1].id]).toEqual([first.id, first.id]);
      });
    });

    const inner = { setup: setPath };
    it.each([
      ['ClsGuard', 'guard', {}, (context) => new ClsGuard(inner).canActivate(context)],
      [
        'ClsGuard after a wait',
        'guard',
        { middleware: { mount: true } },
        (context) => sleep(1).then(() => new ClsGuard(inner).canActivate(context)),
      ],
      [
        'ClsInterceptor',
        'interceptor',
        {},
        (context, next) => new ClsInterceptor(inner).intercept(context, next),
      ],
    ])("keeps the transaction when the app's own code calls %s", (_name, mode, mounts, work) => {
      const setup = (app) =>
        mode === 'guard'
          ? app.useGlobalGuards({ canActivate: work })
          : app.useGlobalInterceptors({ intercept: work });
      return withApp(adapter, config({ mounts, batch, setup }), async (app) =>
        expect(await atomic(app, [to('look'), to('look')])).toMatchObject([own, own]),
      );
    });
  });
});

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
    afterEach(() => void (failsToBuild = false));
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
    const resolving = guard(() => (cls.set('tenant', 'of the batch'), resolveProxies()));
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
    const attempt = (run) => (cls.set('transaction', ++attempts), run());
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
