import { AsyncLocalStorage } from 'node:async_hooks';
import { Controller, Get, Injectable, Scope, UseGuards } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import {
  Action,
  ActionDispatcher,
  ActionService,
  ActionSignal,
  getActionCall,
  Jsend,
  oncePerBatch,
} from 'nestjs-jsend';
import { adapters, boot, call, codes, success, withApp } from '../support/app.js';
import { sleep, until } from '../support/async.js';
import { dataOf, guard, requestOf, statuses } from '../support/batch.js';

const storage = new AsyncLocalStorage();
let events;
beforeEach(() => {
  events = [];
});

const asAda = guard((context) => {
  requestOf(context).user = `ada in ${storage.getStore()}`;
});

@ActionService('S')
class Service {
  @Action({ unchecked: true }) echo(args) {
    events.push('echo');
    return args;
  }
  @Action() @UseGuards(asAda) async store() {
    await sleep(1);
    return storage.getStore();
  }
  @Action() @UseGuards(asAda) boom() {
    throw new Error('Boom');
  }
  @Action() fail() {
    return Jsend.fail('no');
  }
  @Action() hang(@ActionSignal() signal) {
    return new Promise((resolve) => signal.addEventListener('abort', resolve));
  }
}

describe.each(adapters)('batch hooks on %s', (adapter) => {
  const using = (batch, test, rest = {}) =>
    withApp(adapter, { providers: [Service], ...rest, jsend: { batch, ...rest.jsend } }, test);

  it('aroundCall wraps each call with its guards, and is given its item', () => {
    const aroundCall = (run, { call, request }) =>
      storage.run(call.id, async () => events.push([await run(), request.user]));
    return using({ aroundCall }, async ({ batch }) => {
      const items = await batch({
        parallel: true,
        requests: ['a', 'b'].map((id) => call('S.store', null, { id })),
      });
      expect(dataOf(items)).toEqual(['a', 'b']);
      expect(events).toEqual([
        [items[0], 'ada in a'],
        [items[1], 'ada in b'],
      ]);
    });
  });

  it('aroundCall hears of a timeout', () =>
    using(
      { timeoutMs: 20, aroundCall: async (run) => events.push((await run()).code) },
      async ({ batch }) => {
        expect(codes(await batch([call('S.hang')]))).toEqual(['call_timeout_error']);
        expect(events).toEqual(['call_timeout_error']);
      },
    ));

  it.each([
    ['throws first', () => Promise.reject(Jsend.fail(null, { code: 'EARLY' })), 'EARLY', []],
    [
      'throws last',
      (run) => run().then(() => Promise.reject(Jsend.fail(null, { code: 'LATE' }))),
      'LATE',
      ['echo'],
    ],
    ['never calls run', () => undefined, 'service_call_error', []],
    [
      'never ends',
      (run) => run().then(() => new Promise(() => undefined)),
      'call_timeout_error',
      ['echo'],
    ],
    [
      'does not wait',
      (run) => {
        run();
      },
      'success',
      ['echo'],
    ],
    ['calls run twice', (run) => run().then(run), 'success', ['echo']],
  ])('aroundCall that %s', (_name, aroundCall, code, ran) =>
    using({ aroundCall, timeoutMs: 100 }, async ({ batch }) => {
      expect(codes(await batch([call('S.echo')]))).toEqual([code]);
      expect(events).toEqual(ran);
    }),
  );

  it('aroundCall outlives a transaction hook that gives up on its call', () => {
    const transaction = (run) =>
      Promise.race([run(), sleep(5).then(() => Promise.reject(new Error('Expired')))]);
    const aroundCall = async (run) => events.push((await run()).message);
    return using({ transaction, aroundCall }, async ({ batch }) => {
      const items = await batch({ atomic: true, requests: [call('S.hang'), call('S.echo')] });
      expect([items.map(({ message }) => message), events]).toEqual([
        ['Expired', 'Expired'],
        ['Expired'],
      ]);
    });
  });

  it('onItem is told once of each final item', () => {
    const told = [];
    const onItem = (item, { call, request, durationMs }) =>
      told.push([item, call.action, request.method, durationMs >= 0]);
    return using({ onItem, transaction: (run) => run().catch(run) }, async ({ batch }) => {
      const names = ['echo', 'fail', 'nope'];
      for (const atomic of [false, true]) {
        const items = await batch({ atomic, requests: names.map((name) => call(`S.${name}`)) });
        expect(told.splice(0)).toEqual(
          items.map((item, index) => [item, names[index], 'POST', true]),
        );
      }
    });
  });

  it('onItem can neither change an item nor fail the batch', () => {
    const onItem = async (item) => {
      item.data = 'changed';
      throw new Error('Lost');
    };
    return using({ onItem }, async ({ batch, logs }) => {
      expect(await batch([call('S.echo', 1)])).toEqual([success(1)]);
      await until(() => logs.length > 0);
      expect(logs[0].text).toMatch(/batch.onItem hook failed[^]*Lost/);
    });
  });

  it("onError gets the call's own request", () =>
    using(
      {},
      async ({ batch }) => {
        await batch([call('S.boom')]);
        expect(events).toEqual(['ada in undefined']);
      },
      { jsend: { onError: (_exception, { request }) => events.push(request.user) } },
    ));

  it.each([Scope.DEFAULT, Scope.REQUEST])(
    'routeOnly keeps an interceptor to the route (scope %s)',
    (scope) => {
      @Injectable()
      class Logging {
        intercept(context, next) {
          events.push(getActionCall(context) ? 'call' : 'route');
          return next.handle();
        }
      }
      const providers = [
        Service,
        { provide: APP_INTERCEPTOR, useClass: class extends Logging {}, scope },
      ];
      return using(
        { routeOnly: [Logging] },
        async ({ batch }) => {
          await batch([call('S.echo'), call('S.echo')]);
          expect(events).toEqual(['route', 'echo', 'echo']);
        },
        { providers },
      );
    },
  );

  describe('oncePerBatch', () => {
    const load = (context) =>
      oncePerBatch(context, 'user', () => {
        events.push('load');
        return (
          requestOf(context).headers['x-user'] ??
          Promise.reject(Jsend.fail(null, { statusCode: 401 }))
        );
      });
    const ownerOnly = guard(async (context) => {
      const user = await load(context);
      return (getActionCall(context)?.args ?? user) === user;
    });
    @Controller()
    class OwnController {
      @Get() @UseGuards(ownerOnly) get() {}
    }
    const rest = { controllers: [OwnController], setup: (app) => app.useGlobalGuards(ownerOnly) };
    const loads = () => events.splice(0).filter((event) => event === 'load').length;
    const requests = ['ada', 'bob', 'ada'].map((owner) => call('S.echo', owner));

    it('works once for each request, and each call is still judged', () =>
      using(
        {},
        async ({ batch, http }) => {
          expect(statuses(await batch({ parallel: true, requests }, { 'x-user': 'ada' }))).toEqual([
            200, 403, 200,
          ]);
          expect(statuses(await batch(requests, { 'x-user': 'bob' }))).toEqual([403, 200, 403]);
          expect(loads()).toBe(2);
          await http.get('/').set('x-user', 'ada').expect(200);
          expect(loads()).toBe(1);
        },
        rest,
      ));

    it("works once for each of a job's batches, and shares a failure", () =>
      using(
        {},
        async ({ app }) => {
          const job = { headers: {} };
          const run = async () =>
            statuses(await app.get(ActionDispatcher).handleRequests(job, requests));
          expect(await run()).toEqual([401, 401, 401]);
          job.headers['x-user'] = 'bob';
          expect([await run(), loads()]).toEqual([[403, 200, 403], 2]);
        },
        rest,
      ));
  });

  it.each([
    ['params', 'args'],
    ['arguments', 'args'],
    ['Args', 'args'],
    ['ref', 'refs'],
  ])('a call with "%s" is refused, unless it has "%s" too', (key, meant) =>
    using({}, async ({ batch }) => {
      const misnamed = { service: 'S', action: 'echo', [key]: {} };
      const items = await batch([
        misnamed,
        { ...misnamed, [meant]: {} },
        call('S.echo', undefined, { note: 1 }),
      ]);
      expect(statuses(items)).toEqual([400, 200, 200]);
      expect(items[0]).toMatchObject({
        status: 'fail',
        message: `A call has no key "${key}". Did you mean "${meant}"?`,
      });
    }),
  );
});

it.each([
  [{ scope: 'batch' }, `"batch.scope" must be one of 'request', 'call'`],
  [{ routeOnly: [{}] }, '"batch.routeOnly" must be a list of interceptor classes'],
  [{ deadlineMs: 0 }, '"batch.deadlineMs" must be'],
  [{ maxResponseBytes: '1mb' }, '"batch.maxResponseBytes" must be'],
  [{ aroundCall: true }, '"batch.aroundCall" must be a function'],
])('refuses the batch options %j', (batch, message) =>
  expect(boot({ jsend: { batch } })).rejects.toThrow(message),
);
