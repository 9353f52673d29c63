import { Controller, Get, Inject, Injectable, Module, Req, Scope, UseGuards } from '@nestjs/common';
import { APP_GUARD, REQUEST } from '@nestjs/core';
import { Action, ActionDispatcher, ActionService, getActionCall } from 'nestjs-jsend';
import { adapters, call, codes, useApp } from '../../support/app.js';
import { sleep } from '../../support/async.js';
import { dataOf, responseOf } from '../../support/batch.js';

const WRITES = {
  define: (request, value) => Object.defineProperty(request, 'role', { value }),
  getter: (request, value) =>
    Object.defineProperty(request, 'role', { get: () => value, configurable: true }),
  redefine: (request, value) => Object.defineProperty(request, 'plan', { value }),
  underscore: (request, value) => {
    request._role = value;
  },
  overwrite: (request, value) => {
    request._plan = value;
  },
  nested: (request, value) => {
    request._state.role = value;
  },
  delete: (request) => delete request.plan,
  fixed: (request, value) => Object.defineProperty(request, 'role', { value, configurable: false }),
};
const read = (request) => {
  const { role, plan, _role, _plan, _state } = request;
  return { role, plan, _role, _plan, _state, hasPlan: 'plan' in request };
};
const UNTOUCHED = { plan: 'free', _plan: 'free', _state: {}, hasPlan: true };
const WRITTEN = {
  define: (role) => ({ role }),
  getter: (role) => ({ role }),
  redefine: (plan) => ({ plan }),
  underscore: (_role) => ({ _role }),
  overwrite: (_plan) => ({ _plan }),
  nested: (role) => ({ _state: { role } }),
  delete: () => ({ plan: undefined, hasPlan: false }),
};

@Injectable({ scope: Scope.REQUEST })
class Visit {
  constructor(@Inject(REQUEST) readonly request) {}
}

@Module({ providers: [Visit], exports: [Visit] })
class SharedModule {}

@Injectable()
class VisitMiddleware {
  constructor(readonly visit: Visit) {}
  use(_request, _response, next) {
    next();
  }
}

@Module({ imports: [SharedModule] })
class VisitModule {
  configure(consumer) {
    consumer.apply(VisitMiddleware).forRoutes('batch');
  }
}

@Injectable({ scope: Scope.REQUEST })
class PrivateVisit {
  readonly #request;
  constructor(@Inject(REQUEST) request) {
    this.#request = request;
  }
  get request() {
    return this.#request;
  }
}

@Injectable()
class WritingGuard {
  constructor(
    private readonly visit: Visit,
    private readonly privateVisit: PrivateVisit,
  ) {}
  async canActivate(context) {
    const { how, value, isPrivate } = getActionCall(context)?.args ?? {};
    WRITES[how]?.((isPrivate ? this.privateVisit : this.visit).request, value);
    await sleep(2);
    return true;
  }
}

@ActionService('Scoped')
class ScopedService {
  constructor(
    private readonly visit: Visit,
    private readonly dispatcher: ActionDispatcher,
  ) {}
  @Action() @UseGuards(WritingGuard) guarded(@Req() request) {
    return [read(this.visit.request), read(request)];
  }
  @Action() read() {
    return read(this.visit.request);
  }
  @Action({ unchecked: true }) async define(value) {
    WRITES.define(this.visit.request, value);
    await sleep(2);
    return this.visit.request.role;
  }
  @Action() @UseGuards(WritingGuard) async nest() {
    return dataOf(await this.dispatcher.handleRequests(this.visit.request, [call('Plain.read')]));
  }
  @Action() describe(@Req() own) {
    const { request } = this.visit;
    const isSameClass = request instanceof own.constructor;
    return [request.url, request.headers['x-name'], { ...request }.plan, isSameClass];
  }
}

@ActionService('Plain')
class PlainService {
  @Action() async read(@Req() request) {
    await sleep(1);
    return read(request);
  }
  @Action() @UseGuards({ canActivate: listen }) listen() {}
}

function listen(context) {
  const response = responseOf(context);
  (response.raw ?? response).once('close', () => undefined);
  return true;
}

@Controller()
class OwnController {
  constructor(
    private readonly visit: Visit,
    private readonly dispatcher: ActionDispatcher,
  ) {}
  @Get() async get(@Req() request) {
    const send = (...calls) => this.dispatcher.handleRequests(this.visit.request, calls);
    await send(call('Scoped.guarded', { how: 'define', value: 'guard' }));
    const before = read(request);
    await send(call('Scoped.define', 'method'));
    return [before, request.role, this.visit.request.role];
  }
}

describe.each(adapters)('the injected REQUEST on %s', (adapter) => {
  describe.each([
    ['built for the batch', [], []],
    ['built for middleware already', [], [VisitModule]],
    [
      'built for the route already',
      [{ provide: APP_GUARD, useClass: WritingGuard, scope: Scope.REQUEST }],
      [],
    ],
  ])('of a provider that is %s', (_name, globals, imports) => {
    // On Fastify, middleware and the providers that it injects have Node's own request.
    const isRaw = adapter === 'fastify' && imports.length > 0;
    let real;
    const onRequest = (request, response) => {
      for (const message of [request, request.raw ?? request])
        Object.assign(message, { plan: 'free', _plan: 'free', _state: {} });
      real = {
        request,
        prototype: Object.getPrototypeOf(request),
        response: response.raw ?? response,
      };
    };
    const app = useApp(adapter, {
      imports: [SharedModule, ...imports],
      providers: [PrivateVisit, ScopedService, PlainService, ...globals],
      controllers: [OwnController],
      setup: (own) => {
        if (adapter === 'fastify') {
          const fastify = own.getHttpAdapter().getInstance();
          fastify.addHook('onRequest', async (...messages) => onRequest(...messages));
        } else {
          own.use((request, response, next) => {
            onRequest(request, response);
            return next();
          });
        }
      },
    });

    async function expectOwnWrites(how, parallel, isPrivate) {
      const requests = [
        call('Scoped.guarded', { how, isPrivate, value: 'a' }),
        call('Plain.read'),
        call('Scoped.read'),
        call('Scoped.guarded', { how, isPrivate, value: 'b' }),
      ];
      const twice = (value) => {
        const written = { ...UNTOUCHED, ...WRITTEN[how](value) };
        return [written, isRaw ? UNTOUCHED : written];
      };
      expect(dataOf(await app.batch({ parallel, requests }))).toEqual([
        twice('a'),
        UNTOUCHED,
        UNTOUCHED,
        twice('b'),
      ]);
      expect(read(real.request)).toEqual(UNTOUCHED);
    }

    describe.each([false, true])('parallel: %s', (parallel) => {
      it.each(Object.keys(WRITTEN))("keeps a guard's write with its call: %s", (how) =>
        expectOwnWrites(how, parallel, false),
      );
      if (isRaw) return;
      it.each(['underscore', 'overwrite', 'nested'])('does so from a private field: %s', (how) =>
        expectOwnWrites(how, parallel, true),
      );
    });

    it('refuses a property that no other call could be without', async () => {
      const items = await app.batch([
        call('Scoped.guarded', { how: 'fixed' }),
        call('Scoped.read'),
      ]);
      expect([codes(items), items[1].data]).toEqual([['service_call_error', 'success'], UNTOUCHED]);
      expect(app.logs[0].text).toContain("set batch.scope to 'call'");
    });

    if (isRaw) return;

    it("reads as the call's request does", async () =>
      expect(dataOf(await app.batch([call('Scoped.describe')], { 'x-name': 'Ada' }))).toEqual([
        ['/batch', 'Ada', 'free', true],
      ]));

    it("is the call's request for a batch that it dispatches", async () => {
      const [nested] = dataOf(
        await app.batch([call('Scoped.nest', { how: 'underscore', value: 'a' })]),
      );
      expect(nested).toEqual([{ ...UNTOUCHED, _role: 'a' }]);
    });

    it("gives a route that dispatches what a method defined, and not a guard's", async () =>
      expect((await app.http.get('/')).body.data).toEqual([UNTOUCHED, 'method', 'method']));

    if (globals.length + imports.length > 0) return;

    it('keeps what methods that overlap define', async () => {
      const requests = [call('Scoped.define', 'a'), call('Scoped.define', 'b')];
      expect(dataOf(await app.batch({ parallel: true, requests }))).toEqual(['a', 'b']);
    });

    it("leaves the real request's prototype alone", async () => {
      await app.batch([call('Scoped.read')]);
      expect(Object.getPrototypeOf(real.request) === real.prototype).toBe(true);
    });

    it("raises the response's listener limit by what the calls add, and no more", async () => {
      await app.batch([call('Plain.read')]);
      const limit = real.response.getMaxListeners();
      await app.batch(Array(3).fill(call('Plain.listen')));
      expect(real.response.getMaxListeners()).toBe(limit + 3);
    });
  });
});
