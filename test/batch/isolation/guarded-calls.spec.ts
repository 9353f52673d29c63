import { Injectable, UseGuards } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import { AuthGuard, PassportModule, PassportStrategy } from '@nestjs/passport';
import {
  Action,
  ActionContext,
  ActionDispatcher,
  ActionService,
  getActionCall,
} from 'nestjs-jsend';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { adapters, call, useApp, withApp } from '../../support/app.js';
import { gate, sleep } from '../../support/async.js';
import { guard, requestOf, statuses } from '../../support/batch.js';

const secret = 'test-secret';
const sign = (claims) => new JwtService({ secret }).sign(claims);
function strategy(name) {
  @Injectable()
  class HeaderStrategy extends PassportStrategy(Strategy, name) {
    constructor() {
      super({ jwtFromRequest: ExtractJwt.fromHeader(`x-${name}`), secretOrKey: secret });
    }
    validate(claims) {
      return claims;
    }
  }
  return HeaderStrategy;
}

let pause;
let seen;
beforeEach(() => {
  pause = gate();
  seen = [];
});

describe.each(adapters)("a call's own request on %s", (adapter) => {
  describe('under Passport', () => {
    const adminOnly = guard(async (context) => {
      await pause.opened;
      return requestOf(context).user.role === 'admin';
    });
    @ActionService('P')
    class Service {
      @Action() @UseGuards(AuthGuard('reset')) checkResetToken() {}
      @Action()
      @UseGuards(guard((context) => requestOf(context).isAuthenticated?.() === true))
      exportData() {}
      @Action() @UseGuards(AuthGuard('staff'), adminOnly) staffAdminOnly() {}
      @Action() @UseGuards(AuthGuard('shop')) myShop() {
        pause.open();
      }
    }
    const app = useApp(adapter, {
      imports: [PassportModule],
      providers: [Service, ...['reset', 'staff', 'shop'].map(strategy)],
    });

    it("is not authenticated by an earlier call's guard", async () => {
      const items = await app.batch([call('P.checkResetToken'), call('P.exportData')], {
        'x-reset': sign({}),
      });
      expect(statuses(items)).toEqual([200, 403]);
    });

    it("keeps its user while another call's strategy runs", async () => {
      const items = await app.batch(
        { parallel: true, requests: [call('P.staffAdminOnly'), call('P.myShop')] },
        { 'x-staff': sign({ role: 'intern' }), 'x-shop': sign({ role: 'admin' }) },
      );
      expect(statuses(items)).toEqual([403, 200]);
    });
  });
});

describe('a context that is no HTTP request', () => {
  const asRole = guard(async (context) => {
    requestOf(context).role = getActionCall(context).args;
    await sleep(2);
    return requestOf(context).role === 'admin';
  });
  @ActionService('J')
  class Service {
    @Action() @UseGuards(asRole) admin(@ActionContext() context) {
      seen.push(context);
    }
  }

  it('is passed on as it is, so its guarded calls do not overlap', () =>
    withApp('express', { providers: [Service] }, async ({ app }) => {
      const job = { id: 1 };
      const requests = [call('J.admin', 'intern'), call('J.admin', 'admin')];
      expect(
        statuses(await app.get(ActionDispatcher).handleRequests(job, { parallel: true, requests })),
      ).toEqual([403, 200]);
      expect(seen[0]).toBe(job);
    }));
});
