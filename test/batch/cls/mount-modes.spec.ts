import { UseGuards } from '@nestjs/common';
import { CLS_REQ, ClsModule, ClsService, ClsServiceManager } from 'nestjs-cls';
import { Action, ActionService, getActionCall } from 'nestjs-jsend';
import { adapters, call, useApp } from '../../support/app.js';
import { sleep } from '../../support/async.js';
import { dataOf, guard, requestOf } from '../../support/batch.js';

const cls = ClsServiceManager.getClsService();
const setTenant = guard(async (context) => {
  const tenant = getActionCall(context).args;
  cls.set('tenant', tenant);
  cls.set('auth.tenant', tenant);
  requestOf(context).user = tenant;
  await sleep(2);
});

@ActionService('S')
class Service {
  constructor(private readonly cls: ClsService) {}
  @Action() @UseGuards(setTenant) async tenant() {
    await sleep(2);
    return [this.cls.get('tenant'), this.cls.get('auth.tenant')];
  }
  @Action() @UseGuards(setTenant) user() {
    return this.cls.get(CLS_REQ)?.user;
  }
  @Action() @UseGuards(setTenant) ownsMethods() {
    return Object.hasOwn(this.cls.get(CLS_REQ), 'pipe');
  }
  @Action() read() {
    return [this.cls.get('tenant'), this.cls.get('auth.tenant')];
  }
  @Action() login() {
    this.cls.set('tenant', 'login');
    this.cls.set('auth.tenant', 'login');
  }
  @Action() shared() {
    return [this.cls.getId(), this.cls.get('transaction')];
  }
}

describe.each(adapters)('nestjs-cls on %s', (adapter) => {
  describe.each(
    [['middleware'], ['guard'], ['interceptor'], ['middleware', 'interceptor']].map((modes) => [
      modes,
    ]),
  )('mounted as %s', (modes) => {
    const options = {
      mount: true,
      generateId: true,
      setup: (store) => store.setIfUndefined('auth', {}),
    };
    const transaction = (run) =>
      cls.run({ ifNested: 'inherit' }, () => {
        cls.set('transaction', 'open');
        return run();
      });
    const app = useApp(adapter, {
      jsend: { batch: { transaction } },
      imports: [
        ClsModule.forRoot({
          global: true,
          ...Object.fromEntries(modes.map((mode) => [mode, options])),
        }),
      ],
      providers: [Service],
    });

    it.each([false, true])(
      "keeps each guard's values with its call (parallel: %s)",
      async (parallel) => {
        const requests = [call('S.tenant', 'a'), call('S.tenant', 'b'), call('S.read')];
        expect(dataOf(await app.batch({ parallel, requests }))).toEqual([
          ['a', 'a'],
          ['b', 'b'],
          [null, null],
        ]);
        expect(app.logs).toEqual([]);
      },
    );

    it("passes on a method's values", async () =>
      expect(dataOf(await app.batch([call('S.login'), call('S.read')]))).toEqual([
        null,
        ['login', 'login'],
      ]));

    it("gives every call the request's id and the batch's transaction", async () => {
      const [first, second] = dataOf(
        await app.batch({ atomic: true, requests: [call('S.shared'), call('S.shared')] }),
      );
      expect(first).toEqual([expect.any(String), 'open']);
      expect(second).toEqual(first);
    });

    // On Fastify, middleware gets Node's raw request, which lacks the `user` that a guard sets.
    if (modes[0] === 'middleware' && adapter !== 'fastify') {
      it("makes CLS_REQ the call's request", async () =>
        expect(dataOf(await app.batch([call('S.user', 'a'), call('S.user', 'b')]))).toEqual([
          'a',
          'b',
        ]));

      it('does not take the methods of CLS_REQ for values that a method set', async () => {
        const calls = [call('S.ownsMethods', 'a'), call('S.ownsMethods', 'b')];
        expect(dataOf(await app.batch(calls))).toEqual([false, false]);
      });
    }
  });
});
