import { UseGuards, UseInterceptors } from '@nestjs/common';
import { ClsModule, ClsServiceManager } from 'nestjs-cls';
import { getActionCall } from 'nestjs-jsend';
import { adapters, call, codes, success, useApp, withApp } from '../../support/app.js';
import { gate } from '../../support/async.js';
import { endpoints } from './support/endpoints.js';

const cls = ClsServiceManager.getClsService();
const ROLES = { a: 'admin', b: 'viewer' };

const requestOf = (context) => context.switchToHttp().getRequest();
const tenantOf = (context) => (getActionCall(context)?.args ?? requestOf(context).body).tenant;

/** In interceptor mode no store is open while guards run, so there an interceptor sets the tenant. */
function enterTenant(mode, ...roles) {
  const allows = (context) => roles.includes(ROLES[tenantOf(context)]);
  const enter = (context) => cls.set('tenant', tenantOf(context));
  const allowsAndEnters = (context) => {
    if (!allows(context)) return false;
    enter(context);
    return true;
  };
  if (mode !== 'interceptor') return [UseGuards({ canActivate: allowsAndEnters })];
  return [
    UseGuards({ canActivate: allows }),
    UseInterceptors({
      intercept: (context, next) => {
        enter(context);
        return next.handle();
      },
    }),
  ];
}

const cases = adapters.flatMap((adapter) =>
  ['middleware', 'guard', 'interceptor'].map((mode) => ({ adapter, mode })),
);

describe.each(cases)('nestjs-cls in $mode mode, on $adapter', ({ adapter, mode }) => {
  let viewed;
  beforeEach(() => {
    viewed = gate();
  });

  const setup = (store, source) => {
    const { headers } = mode === 'middleware' ? source : requestOf(source);
    store.set('user', headers['x-user']);
  };
  const config = {
    imports: [ClsModule.forRoot({ [mode]: { mount: true, generateId: true, setup } })],
    ...endpoints({
      read: { run: () => ({ id: cls.getId(), user: cls.get('user'), tenant: cls.get('tenant') }) },
      wipe: {
        decorators: enterTenant(mode, 'admin'),
        run: () => viewed.opened.then(() => `wiped ${cls.get('tenant')}`),
      },
      view: {
        decorators: enterTenant(mode, 'admin', 'viewer'),
        run: () => {
          viewed.open();
          return `viewed ${cls.get('tenant')}`;
        },
      },
    }),
  };
  const app = useApp(adapter, config);
  const overlapping = {
    parallel: true,
    requests: [call('Do.wipe', { tenant: 'a' }), call('Do.view', { tenant: 'b' })],
  };

  it('gives a route its store', async () => {
    const { body } = await app.http.post('/do/read').set('x-user', 'Ada').send({});
    expect(body).toEqual(success({ id: expect.any(String), user: 'Ada' }));
    await app.http.post('/do/view').send({ tenant: 'b' }).expect(200, success('viewed b'));
  });

  it("gives each call its request's id and values, and no other request's", async () => {
    const read = call('Do.read', {});
    const [ada, bob] = await Promise.all(
      ['Ada', 'Bob'].map((user) => app.batch([read, read], { 'x-user': user })),
    );
    const { id } = ada[0].data;
    expect(ada).toEqual([success({ id, user: 'Ada' }), success({ id, user: 'Ada' })]);
    expect(bob).toMatchObject([success({ user: 'Bob' }), success({ user: 'Bob' })]);
    expect(bob[0].data.id).not.toBe(id);
  });

  it("does not show a call the tenant of an earlier call's check", async () => {
    const items = await app.batch([call('Do.view', { tenant: 'b' }), call('Do.read', {})]);
    expect(codes(items)).toEqual(['success', 'success']);
    expect(items[1].data.tenant).toBeUndefined();
  });

  it('keeps the tenant of each call that overlaps another', async () => {
    expect(await app.batch(overlapping)).toEqual([success('wiped a'), success('viewed b')]);
  });

  it('does so under an `aroundCall` that opens no store, and warns of nothing', () =>
    withApp(
      adapter,
      { ...config, jsend: { batch: { aroundCall: (run) => run() } } },
      async (own) => {
        expect(await own.batch(overlapping)).toEqual([success('wiped a'), success('viewed b')]);
        expect(own.logs).toEqual([]);
      },
    ));
});
