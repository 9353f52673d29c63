import { AsyncLocalStorage } from 'node:async_hooks';
import {
  Controller,
  Get,
  Inject,
  Injectable,
  Req,
  Scope,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { APP_GUARD, ContextIdFactory, REQUEST } from '@nestjs/core';
import {
  Action,
  ActionDispatcher,
  ActionService,
  getActionCall,
  JsendInterceptor,
} from 'nestjs-jsend';
import { catchError, map, of, retry } from 'rxjs';
import { adapters, call, codes, success, withApp } from '../../support/app.js';

@Injectable({ scope: Scope.REQUEST })
class Visit {
  count = 0;
  constructor(@Inject(REQUEST) readonly request) {}
  get name() {
    return this.request?.headers?.['x-name'];
  }
}

@ActionService('A')
class First {
  constructor(private readonly visit: Visit) {}
  @Action() next() {
    return `${this.visit.name}${++this.visit.count}`;
  }
  @Action() again() {
    return this.next();
  }
}

@ActionService('B')
@Injectable({ scope: Scope.REQUEST })
class Second extends First {
  constructor(visit: Visit) {
    super(visit);
  }
}

@Injectable()
class AdaGuard {
  constructor(private readonly visit: Visit) {}
  canActivate(context) {
    return !getActionCall(context) || this.visit.name === 'ada';
  }
}

const data = (items) => items.map((item) => item.data);

describe.each(adapters)('scopes on %s', (adapter) => {
  it('gives each HTTP request one instance, and no other request', () =>
    withApp(adapter, { providers: [Visit, First, Second] }, async ({ batch }) => {
      const requests = [call('A.next'), call('A.again'), call('B.next')];
      const names = [...'abcdef'];
      const batches = await Promise.all(
        names.map((name, index) =>
          batch({ requests, parallel: index % 2 === 0 }, { 'x-name': name }),
        ),
      );
      expect(batches.map((items) => data(items).sort())).toEqual(
        names.map((name) => [1, 2, 3].map((count) => name + count)),
      );
    }));

  it.each([
    ['on the method', [UseGuards(AdaGuard)], []],
    ['globally', [], [{ provide: APP_GUARD, useClass: AdaGuard, scope: Scope.REQUEST }]],
  ])('runs a request-scoped guard bound %s', (_name, [decorator = () => undefined], providers) => {
    @ActionService('S')
    class Singleton {
      @Action() @decorator run() {}
    }
    return withApp(adapter, { providers: [Visit, Singleton, ...providers] }, async ({ batch }) => {
      expect(codes(await batch([call('S.run')], { 'x-name': 'ada' }))).toEqual(['success']);
      expect(codes(await batch([call('S.run')], { 'x-name': 'bob' }))).toEqual([403]);
    });
  });

  it("shares a controller's instance with ActionDispatcher, but not a job's with the next", () => {
    @Controller()
    class OwnController {
      constructor(
        private readonly visit: Visit,
        private readonly dispatcher: ActionDispatcher,
      ) {}
      @Get() async get(@Req() request) {
        this.visit.count = 10;
        await this.dispatcher.handleRequests(request, [call('A.next')]);
        return data(await this.dispatcher.handleRequests(request, [call('A.next')]));
      }
    }
    return withApp(
      adapter,
      { providers: [Visit, First], controllers: [OwnController] },
      async ({ http, app }) => {
        await http
          .get('/')
          .set('x-name', 'a')
          .expect(200, success(['a12']));
        const job = { headers: { 'x-name': 'job' } };
        const run = async (context) =>
          data(
            await app
              .get(ActionDispatcher)
              .handleRequests(context, [call('A.next'), call('A.next')]),
          );
        expect([await run(job), await run(job), await run(null)]).toEqual([
          ['job1', 'job2'],
          ['job1', 'job2'],
          ['undefined1', 'undefined2'],
        ]);
      },
    );
  });

  it('fails only the calls of a service that cannot be built', () => {
    @ActionService('Broken')
    @Injectable({ scope: Scope.REQUEST })
    class Broken {
      constructor() {
        throw new Error('No connection');
      }
      @Action() run() {}
    }
    return withApp(adapter, { providers: [Broken, Visit, First] }, async ({ batch }) => {
      expect(codes(await batch([call('Broken.run'), call('A.next'), call('Broken.run')]))).toEqual([
        'service_call_error',
        'success',
        'service_call_error',
      ]);
    });
  });

  it("gives a durable service its tenant's payload, and never a request", async () => {
    const tenants = { a: ContextIdFactory.create(), b: ContextIdFactory.create() };
    ContextIdFactory.apply({
      attach: (contextId, { headers: { tenant } }) => ({
        resolve: ({ isTreeDurable }) => (isTreeDurable ? tenants[tenant] : contextId),
        payload: { tenant },
      }),
    });
    @ActionService('D')
    @Injectable({ scope: Scope.REQUEST, durable: true })
    class Durable {
      count = 0;
      constructor(@Inject(REQUEST) readonly payload) {}
      @Action() next() {
        return [this.payload, ++this.count];
      }
    }
    await withApp(adapter, { providers: [Durable] }, async ({ batch }) => {
      for (const [tenant, count] of [
        ['a', 1],
        ['b', 1],
        ['a', 2],
      ]) {
        expect(await batch([call('D.next')], { tenant })).toEqual([success([{ tenant }, count])]);
      }
    }).finally(() => ContextIdFactory.apply(undefined));
  });

  it('runs interceptors as a route does', () => {
    const storage = new AsyncLocalStorage();
    const piping = (operator) => ({
      intercept: async (_context, next) => next.handle().pipe(operator),
    });
    const noting = (name) => piping(map((value) => `${name}(${value})`));
    let attempts = 0;
    @ActionService('I')
    @UseInterceptors(JsendInterceptor, noting('class'))
    class Intercepted {
      @Action() @UseInterceptors(noting('method')) order() {
        return of('x');
      }
      @Action()
      @UseInterceptors({ intercept: (_context, next) => storage.run('store', () => next.handle()) })
      store() {
        return storage.getStore();
      }
      @Action() @UseInterceptors({ intercept: () => of('cached') }) cached() {
        throw new Error('ran');
      }
      @Action() @UseInterceptors(piping(catchError(() => of('caught')))) caught() {
        throw new Error('x');
      }
      @Action() @UseInterceptors(piping(retry(2))) retried() {
        if (++attempts < 3) throw new Error('x');
        return attempts;
      }
    }
    return withApp(
      adapter,
      { providers: [Intercepted], setup: (app) => app.useGlobalInterceptors(noting('global')) },
      async ({ batch }) => {
        const items = await batch(
          ['order', 'store', 'cached', 'caught', 'retried'].map((name) => call(`I.${name}`)),
        );
        expect(data(items)).toEqual(
          ['method(x)', 'store', 'cached', 'caught', 3].map((inner) => `global(class(${inner}))`),
        );
      },
    );
  });
});
