import { Module } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR } from '@nestjs/core';
import { ClsGuard, ClsInterceptor } from 'nestjs-cls';
import { getActionCall } from 'nestjs-jsend';
import { adapters, call, withApp } from '../../support/app.js';
import { sleep } from '../../support/async.js';
import { dataOf, requestOf } from '../../support/batch.js';
import { cls, config, resolveProxies, transaction, Visitor } from './calls.fixtures.js';

const tenantOf = (context) => {
  const { args } = getActionCall(context) ?? {};
  return args?.tenant ?? requestOf(context).body?.tenant ?? 'of the batch';
};

/** Runs `work` in a global guard. In interceptor mode guards have no store, so it uses an interceptor. */
const enhancer = (mode, inject, work) => ({
  provide: mode === 'interceptor' ? APP_INTERCEPTOR : APP_GUARD,
  inject,
  useFactory: (...injected) => ({
    canActivate: async (context) => {
      await work(context, ...injected);
      return true;
    },
    intercept: async (context, next) => {
      await work(context, ...injected);
      return next.handle();
    },
  }),
});

/** Global enhancers that run after nestjs-cls's own. */
function after(...providers) {
  @Module({ providers })
  class AfterModule {}
  return AfterModule;
}

// `middleware: 'call'` gives service calls a real request. Route calls have one under either value.
const WAYS = [
  { way: 'a service', service: 'Service', middleware: 'batch' },
  { way: 'a route', service: 'Route', middleware: 'batch' },
  { way: "a service under middleware: 'call'", service: 'Service', middleware: 'call' },
];
const cases = adapters.flatMap((adapter) => WAYS.map((way) => ({ adapter, ...way })));

describe.each(cases)('nestjs-cls for $way on $adapter', ({ adapter, service, middleware }) => {
  const isSent = service === 'Route' || middleware === 'call';
  const to = (action, body = {}) =>
    call(`${service}.${action}`, service === 'Route' ? { body } : body);
  const lookAs = async (app, parallel) =>
    dataOf(
      await app.batch({ parallel, requests: ['a', 'b'].map((tenant) => to('look', { tenant })) }),
    );
  const setTenant = (_cls, context) => {
    cls.set('tenant', tenantOf(context));
  };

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
          after(
            enhancer('guard', [], (context) => {
              setTenant(cls, context);
              return resolveProxies();
            }),
          ),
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
        // Only a route call has its own URL. Only a call with a real request starts with an empty store.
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
