import {
  Controller,
  Get,
  createParamDecorator,
  HttpException,
  Injectable,
  SetMetadata,
  UseGuards,
} from '@nestjs/common';
import { APP_GUARD, Reflector } from '@nestjs/core';
import { JwtService } from '@nestjs/jwt';
import { AuthGuard, PassportModule, PassportStrategy } from '@nestjs/passport';
import { Test } from '@nestjs/testing';
import { SkipThrottle, Throttle, ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';
import { Action, ActionDispatcher, ActionService, getActionCall, JsendModule } from 'nestjs-jsend';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { EMPTY, of } from 'rxjs';
import { adapters, call, success, useApp, withApp } from '../../support/app.js';
import { sleep } from '../../support/async.js';

const secret = 'test-secret';
const bearer = (role) => ({
  authorization: `Bearer ${new JwtService({ secret }).sign({ name: 'Ada', role })}`,
});
const Public = () => SetMetadata('public', true);
const Role = (role) => SetMetadata('role', role);
const CurrentUser = createParamDecorator(
  (_data, context) => context.switchToHttp().getRequest().user,
);
const statuses = (items) => items.map(({ statusCode = 200 }) => statusCode);

@Injectable()
class JwtStrategy extends PassportStrategy(Strategy) {
  constructor() {
    super({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: secret });
  }
  validate(payload) {
    return payload;
  }
}

@Injectable()
class JwtGuard extends AuthGuard('jwt') {
  constructor(private readonly reflector: Reflector) {
    super();
  }
  canActivate(context) {
    return this.reflector.get('public', context.getHandler()) || super.canActivate(context);
  }
}

@Injectable()
class RolesGuard {
  constructor(private readonly reflector: Reflector) {}
  canActivate(context) {
    const role = this.reflector.getAllAndOverride('role', [
      context.getHandler(),
      context.getClass(),
    ]);
    return !role || context.switchToHttp().getRequest().user?.role === role;
  }
}

let ran;
beforeEach(() => {
  ran = [];
});

@ActionService('Account')
class AccountService {
  @Action() @Public() open() {
    ran.push('open');
  }
  @Action() me(@CurrentUser() user) {
    ran.push('me');
    return user.name;
  }
  @Action({ args: { id: { type: 'Number' } } }) @Role('admin') remove() {
    ran.push('remove');
  }
}

@ActionService('Admin')
@Role('admin')
class AdminService {
  @Action() wipe() {
    ran.push('wipe');
  }
  @Action() @Role('user') read() {
    ran.push('read');
  }
}

describe.each(adapters)('authorisation on %s', (adapter) => {
  const base = { imports: [PassportModule], jsend: { batchRoute: { decorators: [Public()] } } };
  const providers = [JwtStrategy, AccountService, AdminService];
  const calls = ['Account.open', 'Account.me', 'Account.remove', 'Admin.wipe', 'Admin.read'].map(
    (name) => call(name, { id: 1 }),
  );

  describe.each([
    [
      'APP_GUARD',
      {
        providers: [
          ...providers,
          ...[JwtGuard, RolesGuard].map((useClass) => ({ provide: APP_GUARD, useClass })),
        ],
      },
    ],
    [
      'useGlobalGuards',
      {
        providers,
        setup: (app) =>
          app.useGlobalGuards(new JwtGuard(new Reflector()), new RolesGuard(new Reflector())),
      },
    ],
  ])('with Passport and roles from %s', (_name, config) => {
    const app = useApp(adapter, { ...base, ...config });

    it.each([
      ['nobody', {}, [200, 401, 401, 401, 401], ['open']],
      ['a forged token', { authorization: 'Bearer x.y.z' }, [200, 401, 401, 401, 401], ['open']],
      ['a user', bearer('user'), [200, 200, 403, 403, 200], ['open', 'me', 'read']],
      ['an admin', bearer('admin'), [200, 200, 200, 200, 403], ['open', 'me', 'remove', 'wipe']],
    ])('runs only what %s may', async (_who, headers, expected, expectedRuns) => {
      for (const parallel of [false, true]) {
        ran = [];
        expect(statuses(await app.batch({ requests: calls, parallel }, headers))).toEqual(expected);
        expect(ran.sort()).toEqual(expectedRuns.sort());
      }
    });

    it('gives an action the user', async () =>
      expect(await app.batch([call('Account.me')], bearer('user'))).toEqual([success('Ada')]));

    it('refuses before it says anything about arguments', async () =>
      expect(
        statuses(await app.batch([call('Account.remove', { id: 'x' })], bearer('user'))),
      ).toEqual([403]));

    it('guards calls made without HTTP', async () => {
      const dispatcher = app.app.get(ActionDispatcher);
      const items = await dispatcher.handleRequests({ headers: bearer('user') }, calls);
      expect(statuses(items)).toEqual([200, 200, 403, 403, 200]);
      ran = [];
      await dispatcher.handleRequests(null, calls);
      expect(ran).toEqual(['open']);
    });
  });

  it('guards the batch route too, unless it is marked', () =>
    withApp(
      adapter,
      {
        imports: [PassportModule],
        providers: [...providers, { provide: APP_GUARD, useClass: JwtGuard }],
      },
      async ({ http }) => {
        await http
          .post('/batch')
          .send([call('Account.open')])
          .expect(401);
        expect(ran).toEqual([]);
      },
    ));

  it.each([false, true])('throttles each call against its own limit (parallel: %s)', (parallel) => {
    @ActionService('T')
    class Throttled {
      @Action() @Throttle({ default: { limit: 3, ttl: 60_000 } }) three() {
        ran.push('three');
      }
      @Action() other() {}
      @Action() own() {
        throw new HttpException('Slow down', 429);
      }
    }
    const config = {
      jsend: { batchRoute: { decorators: [SkipThrottle()] } },
      imports: [ThrottlerModule.forRoot([{ limit: 100, ttl: 60_000 }])],
      providers: [Throttled, { provide: APP_GUARD, useClass: ThrottlerGuard }],
    };
    return withApp(adapter, config, async ({ batch }) => {
      const items = await batch({
        parallel,
        requests: [...Array(10).fill(call('T.three')), call('T.other')],
      });
      expect(statuses(items)).toEqual([200, 200, 200, ...Array(7).fill(429), 200]);
      expect(ran).toHaveLength(3);
      for (const { retryAfter } of items.slice(3, 10)) expect(retryAfter).toBeGreaterThan(0);
      const [, own] = await batch([call('T.three'), call('T.own')]);
      expect([own.statusCode, own.retryAfter]).toEqual([429, undefined]);
    });
  });

  it('gives each guard its own call, in parallel too, and none on a route', () => {
    const ownerOnly = {
      async canActivate(context) {
        await sleep(getActionCall(context)?.args.wait);
        return getActionCall(context)?.args.owner === 'me';
      },
    };
    @ActionService('O')
    class Owned {
      @Action() @UseGuards(ownerOnly) edit() {}
    }
    @Controller()
    class OwnedController {
      @Get() @UseGuards(ownerOnly) edit() {}
    }
    return withApp(
      adapter,
      { providers: [Owned], controllers: [OwnedController] },
      async ({ batch, http }) => {
        const requests = [
          call('O.edit', { owner: 'you', wait: 20 }),
          call('O.edit', { owner: 'me', wait: 1 }),
        ];
        expect(statuses(await batch({ parallel: true, requests }))).toEqual([403, 200]);
        await http.get('/').expect(403);
      },
    );
  });

  it('runs global, class and method guards in order, and reads each kind of verdict', () => {
    const noting = (name, verdict = () => true) => ({
      canActivate: (context) => {
        if (!getActionCall(context)) return true;
        ran.push(name);
        return verdict(getActionCall(context).args);
      },
    });
    const verdicts = [
      true,
      false,
      undefined,
      Promise.resolve(false),
      of(true),
      of(false),
      EMPTY,
      Promise.resolve(of(false)),
    ];
    @ActionService('G')
    @UseGuards(noting('class'))
    class Guarded {
      @Action() @UseGuards(noting('method', (index) => verdicts[index])) run() {
        ran.push('run');
      }
    }
    return withApp(
      adapter,
      { providers: [Guarded], setup: (app) => app.useGlobalGuards(noting('global')) },
      async ({ batch }) => {
        expect(
          statuses(await batch(verdicts.map((_verdict, index) => call('G.run', index)))),
        ).toEqual([200, 403, 403, 403, 200, 403, 403, 403]);
        expect(ran.slice(0, 5)).toEqual(['global', 'class', 'method', 'run', 'global']);
        expect(ran.filter((name) => name === 'run')).toHaveLength(2);
      },
    );
  });
});

describe('a guard class', () => {
  @Injectable()
  class DenyGuard {
    constructor(private readonly reflector: Reflector) {}
    canActivate() {
      return this.reflector === undefined;
    }
  }
  @ActionService('D')
  @UseGuards(DenyGuard)
  class Denied {
    @Action() run() {}
  }
  const statusOf = async (provider, override = (builder) => builder) => {
    const module = await override(
      Test.createTestingModule({ imports: [JsendModule.forRoot()], providers: [provider] }),
    ).compile();
    return statuses(await module.get(ActionDispatcher).handleRequests(null, [call('D.run')]))[0];
  };

  it.each([
    Denied,
    { provide: 'x', useClass: Denied },
    { provide: 'x', useValue: new Denied() },
    { provide: 'x', useFactory: () => new Denied() },
  ])('is never skipped, however its service is provided (%#)', async (provider) =>
    expect(await statusOf(provider)).toBe(403),
  );

  it('can be overridden in a test', async () =>
    expect(
      await statusOf(Denied, (builder) =>
        builder.overrideGuard(DenyGuard).useValue({ canActivate: () => true }),
      ),
    ).toBe(200));
});
