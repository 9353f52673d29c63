import * as common from '@nestjs/common';
import {
  Controller,
  createParamDecorator,
  Get,
  Inject,
  Injectable,
  Req,
  Scope,
  SetMetadata,
  UseGuards,
} from '@nestjs/common';
import { APP_GUARD, ApplicationConfig, NestFactory, Reflector, REQUEST } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { ThrottlerGuard, ThrottlerModule, SkipThrottle } from '@nestjs/throttler';
import { Action, ActionDispatcher, ActionService, JsendModule } from 'nestjs-jsend';
import supertest from 'supertest';
import { adapters, call, onNest12, success, withApp } from '../../support/app.js';
import { dataOf, guard, requestOf, statuses } from '../../support/batch.js';

@Injectable({ scope: Scope.REQUEST })
class Bans {
  constructor(@Inject(REQUEST) private readonly request) {}
  get isBanned() {
    return this.request?.headers['x-user'] === 'banned';
  }
}
@Injectable()
class BanGuard {
  constructor(private readonly bans: Bans) {}
  canActivate() {
    return !this.bans.isBanned;
  }
}
@ActionService('B')
class Guarded {
  @Action() @UseGuards(BanGuard) run() {}
}
const customProviders = [
  ['useClass', { provide: 'x', useClass: Guarded }],
  ['useFactory', { provide: 'x', useFactory: () => new Guarded() }],
  ['useValue', { provide: 'x', useValue: new Guarded() }],
];

describe.each(adapters)('an action is what its code is behind a route, on %s', (adapter) => {
  it.each(customProviders)(
    "a %s service's guard has its request-scoped dependency",
    (_name, provider) =>
      withApp(adapter, { providers: [Bans, provider] }, async ({ batch }) => {
        const statusOf = async (user) => statuses(await batch([call('B.run')], { 'x-user': user }));
        expect([await statusOf('ada'), await statusOf('banned'), await statusOf('ada')]).toEqual([
          [200],
          [403],
          [200],
        ]);
      }),
  );

  it.each(['above', 'below'])('a class decorator that returns a Proxy, %s the others', (side) => {
    const CurrentUser = createParamDecorator((_data, context) => requestOf(context).user);
    const Traced = (target) => new Proxy(target, {});
    const byRole = guard((context) => {
      requestOf(context).user = requestOf(context).headers['x-user'];
      return new Reflector().get('role', context.getClass()) === requestOf(context).user;
    });
    class Service {
      @Action() go(@CurrentUser() user: object) {
        return user;
      }
    }
    const others = [ActionService('P'), UseGuards(byRole), SetMetadata('role', 'admin')];
    const provider = Reflect.decorate(
      side === 'above' ? [Traced, ...others] : [...others, Traced],
      Service,
    );
    return withApp(adapter, { providers: [provider] }, async ({ batch }) => {
      expect(await batch([call('P.go', { forged: true })], { 'x-user': 'admin' })).toEqual([
        success('admin'),
      ]);
      expect(statuses(await batch([call('P.go')], { 'x-user': 'intern' }))).toEqual([403]);
    });
  });

  it('a transient service or guard is initialised, keeps its state, and is destroyed', async () => {
    const destroyed = [];
    class Counter {
      onModuleInit() {
        this.count = 0;
      }
      onModuleDestroy() {
        destroyed.push(this.count);
      }
    }
    @Injectable({ scope: Scope.TRANSIENT })
    class TwiceOnly extends Counter {
      canActivate() {
        return ++this.count <= 2;
      }
    }
    @ActionService('T')
    @Injectable({ scope: Scope.TRANSIENT })
    class Service extends Counter {
      @Action() @UseGuards(TwiceOnly) next() {
        return ++this.count;
      }
    }
    await withApp(adapter, { providers: [Service] }, async ({ batch }) => {
      const next = async () => (await batch([call('T.next')]))[0].data;
      expect([await next(), await next(), await next()]).toEqual([1, 2, 'Forbidden resource']);
    });
    expect(destroyed).toEqual(expect.arrayContaining([2, 3]));
  });

  it('the throttler counts the calls of handleRequests', () => {
    @ActionService('T')
    class Service {
      @Action() run() {}
    }
    @Controller()
    class OwnController {
      constructor(private readonly dispatcher: ActionDispatcher) {}
      @Get() @SkipThrottle() get(@Req() request) {
        return this.dispatcher.handleRequests(request, Array(3).fill(call('T.run')));
      }
    }
    const config = {
      imports: [ThrottlerModule.forRoot([{ limit: 2, ttl: 60_000 }])],
      providers: [Service, { provide: APP_GUARD, useClass: ThrottlerGuard }],
      controllers: [OwnController],
    };
    return withApp(adapter, config, async ({ http }) => {
      const { body } = await http.get('/').expect('x-ratelimit-remaining', '0').expect(200);
      expect(statuses(body.data)).toEqual([200, 200, 429]);
      expect(body.data[2].retryAfter).toBeGreaterThan(0);
    });
  });
});

describe.each(customProviders)('overrideGuard on a %s service', (_name, provider) => {
  @Injectable()
  class Refusing {
    constructor(readonly bans: Bans) {}
    canActivate() {
      return this.bans === undefined;
    }
  }
  it.each([
    ['useValue', { canActivate: () => false }],
    [
      'useFactory',
      { inject: [Reflector], factory: (reflector) => ({ canActivate: () => !reflector }) },
    ],
    ['useClass', Refusing],
  ])('takes %s', async (how, override) => {
    const builder = Test.createTestingModule({
      imports: [JsendModule.forRoot()],
      providers: [Bans, provider],
    });
    const app = await (await builder.overrideGuard(BanGuard)[how](override).compile()).init();
    expect(
      statuses(await app.get(ActionDispatcher).handleRequests({ headers: {} }, [call('B.run')])),
    ).toEqual([403]);
  });
});

it('leaves no stand-in for a guard in the container', () => {
  @Injectable()
  class Open {
    canActivate() {
      return true;
    }
  }
  @ActionService('O')
  @UseGuards(Open)
  class Service {}
  return withApp('express', { providers: [Open, Service] }, ({ app }) =>
    expect(app.get(Open)).toBeInstanceOf(Open),
  );
});

it('warns of a parameter that no call fills', () => {
  @ActionService('W')
  class Service {
    @Action({ args: {} }) list(args, ownerId: number) {
      return [args, ownerId];
    }
    @Action({ args: {} }) fine(args, @Req() request, limit = 10) {
      return [args, request.url, limit];
    }
  }
  return withApp('express', { providers: [Service] }, ({ logs }) =>
    expect(logs.map(({ parts }) => parts[0])).toEqual([
      expect.stringContaining('Service.list: parameter 2 has no decorator'),
    ]),
  );
});

onNest12("reads cookies as Nest's own decorators do", async () => {
  const { Cookies, SignedCookies, Module } = common;
  @Controller()
  class CookieController {
    @Get() get(
      @Cookies() all,
      @Cookies('a', { transform: (text) => `${text}!` }) one,
      @SignedCookies() signed,
      @SignedCookies('a') forged,
    ) {
      return [all, one, signed, forged];
    }
  }
  @ActionService('C')
  class Service extends CookieController {}
  Action()(Service.prototype, 'get', { value: Service.prototype.get });
  @Module({
    imports: [JsendModule.forRoot()],
    controllers: [CookieController],
    providers: [Service],
  })
  class CookieModule {}
  const app = await NestFactory.create(CookieModule, {
    logger: false,
    cookies: { secret: 'secret' },
  });
  await app.listen(0, '127.0.0.1');
  const signed = encodeURIComponent(app.get(ApplicationConfig).getCookieSigner().sign('ada'));
  const cookie = `a=1; a=2;b="x%20y"; bad=%E0; novalue; =z; __proto__=p; user=${signed}`;
  const http = supertest(await app.getUrl());
  const { body: ofRoute } = await http.get('/').set({ cookie });
  const { body } = await http
    .post('/batch')
    .set({ cookie })
    .send([call('C.get')]);
  await app.close();
  expect(ofRoute.data.slice(1)).toEqual(['1!', { user: 'ada' }, null]);
  expect(dataOf(body.data)).toEqual([ofRoute.data]);
});
