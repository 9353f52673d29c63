import { Inject, Injectable, Req, Scope, UseGuards } from '@nestjs/common';
import { APP_GUARD, ContextIdFactory, ModuleRef, REQUEST } from '@nestjs/core';
import { Action, ActionService, getActionCall } from 'nestjs-jsend';
import { adapters, call, useApp } from '../../support/app.js';
import { sleep } from '../../support/async.js';
import { dataOf, guard, requestOf, statuses } from '../../support/batch.js';

let seen;
beforeEach(() => {
  seen = [];
});

describe.each(adapters)("a call's own request on %s", (adapter) => {
  describe.each([
    ['built for the batch', []],
    [
      'built for the route already',
      [
        {
          provide: APP_GUARD,
          scope: Scope.REQUEST,
          inject: ['VISIT'],
          useFactory: () => ({ canActivate: () => true }),
        },
      ],
    ],
  ])('as the REQUEST of a provider that is %s', (_name, globals) => {
    class Visit {
      role;
      constructor(readonly request) {}
    }
    const visit = {
      provide: 'VISIT',
      scope: Scope.REQUEST,
      inject: [REQUEST],
      useFactory: (request) => new Visit(request),
    };
    const asUser = guard((context) => {
      requestOf(context).user = getActionCall(context).args;
    });
    @Injectable()
    class RoleGuard {
      constructor(@Inject('VISIT') private readonly visit) {}
      async canActivate(context) {
        const role = getActionCall(context).args;
        this.visit.request.role = role;
        this.visit.role = role;
        await sleep(3);
        return this.visit.role === 'admin';
      }
    }
    @ActionService('R')
    class Service {
      constructor(
        @Inject('VISIT') private readonly visit,
        private readonly moduleRef: ModuleRef,
      ) {}
      @Action() @UseGuards(asUser) async me() {
        await sleep(2);
        return [this.visit.request.user, this.visit.request.role];
      }
      @Action() login() {
        this.visit.request.user = 'ada';
      }
      @Action() user() {
        return this.visit.request.user;
      }
      @Action() @UseGuards(RoleGuard) admin() {}
      @Action() async same(@Req() request) {
        seen.push(this.visit);
        return (
          this.visit ===
          (await this.moduleRef.resolve('VISIT', ContextIdFactory.getByRequest(request)))
        );
      }
    }

    describe.each(['request', 'call'])('with scope %s', (scope) => {
      const app = useApp(adapter, {
        jsend: { batch: { scope } },
        providers: [visit, Service, ...globals],
      });

      it('shows the running call', async () => {
        const requests = [
          call('R.admin', 'admin'),
          call('R.me', 'a'),
          call('R.me', 'b'),
          call('R.user'),
        ];
        expect(dataOf(await app.batch({ parallel: true, requests }))).toEqual([
          null,
          ['a', null],
          ['b', null],
          null,
        ]);
        expect(dataOf(await app.batch([call('R.login'), call('R.user')]))).toEqual([null, 'ada']);
      });

      it("lets no guard pass on another call's state", async () => {
        const requests = [call('R.admin', 'intern'), call('R.admin', 'admin')];
        expect(statuses(await app.batch({ parallel: true, requests }))).toEqual([403, 200]);
      });

      it('leads to the instances that the call has', async () => {
        expect(dataOf(await app.batch([call('R.same'), call('R.same')]))).toEqual([true, true]);
        expect(seen[0] === seen[1]).toBe(scope === 'request');
      });
    });
  });
});
