import { Req, UseGuards } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Action, ActionService, getActionCall } from 'nestjs-jsend';
import { adapters, call, useApp } from '../../support/app.js';
import { dataOf, guard, requestOf } from '../../support/batch.js';

const writes = (write) =>
  UseGuards(
    guard((context) => {
      write(requestOf(context));
    }),
  );

@ActionService('S')
class Service {
  @Action() login(@Req() request) {
    request.user = { role: 'intern' };
  }
  @Action()
  @writes(({ user }) => {
    user.role = 'admin';
  })
  elevated(@Req() { user }) {
    return user.role;
  }
  @Action() @writes(() => undefined) promote(@Req() { user }) {
    user.role = 'manager';
  }
  @Action() role(@Req() { user }) {
    return user.role;
  }
  @Action() @writes(({ scopes }) => scopes.push('write')) granted(@Req() { scopes }) {
    return scopes;
  }
  @Action() @writes(({ scopes }) => scopes.length) grant(@Req() { scopes }) {
    scopes.push('share');
  }
  @Action() scopes(@Req() { scopes }) {
    return scopes;
  }
  @Action()
  @writes((request) => {
    request.session = { role: 'admin' };
  })
  verified() {}
  @Action() session(@Req() { session }) {
    return session;
  }
}

const routeGuard = guard((context) => {
  if (!getActionCall(context)) requestOf(context).scopes = ['read'];
});

describe.each(adapters)("what a guard changes on a call's request, on %s", (adapter) => {
  const app = useApp(adapter, {
    providers: [Service, { provide: APP_GUARD, useValue: routeGuard }],
  });
  const run = async (...names) => dataOf(await app.batch(names.map((name) => call(`S.${name}`))));

  it('stays with it, in an object that an earlier method put there', async () => {
    expect(await run('login', 'elevated', 'role')).toEqual([null, 'admin', 'intern']);
    expect(await run('login', 'promote', 'role')).toEqual([null, null, 'manager']);
  });

  it('stays with it, in a list', async () => {
    expect(await run('granted', 'scopes')).toEqual([['read', 'write'], ['read']]);
    expect(await run('grant', 'scopes')).toEqual([null, ['read', 'share']]);
  });

  it('stays with it, in a `session` that no session middleware keeps', async () => {
    expect(await run('verified', 'session')).toEqual([null, null]);
  });
});
