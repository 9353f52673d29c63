import { Controller, Get } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Action, ActionService, getActionCall } from 'nestjs-jsend';
import { adapters, call, codes, withApp } from '../../support/app.js';
import { requestOf } from '../../support/batch.js';

class OrgGuard {
  async canActivate(context) {
    await Promise.resolve();
    const { org = 'mine' } = requestOf(context).params;
    return org === 'mine';
  }
}

class CallAwareGuard {
  canActivate(context) {
    const { org = 'mine' } = getActionCall(context)?.args ?? requestOf(context).params;
    return org === 'mine';
  }
}

@ActionService('S')
class Service {
  @Action({ unchecked: true }) read({ org }) {
    return org;
  }
}

@ActionService('R')
@Controller()
class Routes {
  @Action() @Get('orgs/:org') read() {}
}

const cases = adapters.flatMap((adapter) => ['batch', 'call'].map((mode) => [adapter, mode]));

describe.each(cases)("a guard on %s, under middleware: '%s'", (adapter, middleware) => {
  const using = (useClass, test) => {
    const providers = [Service, { provide: APP_GUARD, useClass }];
    return withApp(
      adapter,
      { jsend: { batch: { middleware } }, providers, controllers: [Routes] },
      test,
    );
  };
  const read = call('S.read', { org: 'theirs' });

  it('is warned of once if it reads params in a service call', () =>
    using(OrgGuard, async ({ batch, logs }) => {
      await batch([read, read]);
      await batch([read]);
      expect(logs).toMatchObject([
        { level: 'warn', text: expect.stringMatching(/OrgGuard.*params.*Service\.read/) },
      ]);
    }));

  it('is not warned of in a route call', () =>
    using(OrgGuard, async ({ batch, logs }) => {
      expect(codes(await batch([call('R.read', { params: { org: 'theirs' } })]))).toEqual([403]);
      expect(logs).toEqual([]);
    }));

  it("is not warned of if it reads the call's arguments", () =>
    using(CallAwareGuard, async ({ batch, logs }) => {
      expect(codes(await batch([read]))).toEqual([403]);
      expect(logs).toEqual([]);
    }));
});
