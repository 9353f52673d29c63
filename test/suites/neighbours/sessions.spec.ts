import { Req, Scope, UseGuards } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import supertest from 'supertest';
import { call, success, useApp } from '../../support/app.js';
import { gate } from '../../support/async.js';
import { dataOf, guard, postStreamed, requestOf } from '../../support/batch.js';
import { stacks } from './support/session-stacks.js';

const cases = Object.entries(stacks).flatMap(([name, stack]) =>
  ['DEFAULT', 'REQUEST'].map((scope) => ({ name, scope, ...stack })),
);

describe.each(cases)('$name, and a service of scope $scope', (stack) => {
  const { adapter, setup, scope, logIn, logOut, nameOn } = stack;
  let held;
  const guardThat = (work) =>
    guard(async (context) => {
      await work(requestOf(context));
    });

  @ActionService('S')
  class Service {
    @Action() async login(@Req() request) {
      await logIn(request);
    }
    @Action() async logout(@Req() request) {
      await logOut(request);
    }
    @Action() async logoutAndFail(@Req() request) {
      await logOut(request);
      throw new Error('Failed');
    }
    @Action() @UseGuards(guardThat(logIn)) guardLogin() {}
    @Action() @UseGuards(guardThat(logOut)) guardLogout() {}
    @Action() me(@Req() request) {
      return nameOn(request) ?? 'nobody';
    }
    @Action() visit(@Req() request) {
      request.session.visited = true;
    }
    @Action() wait() {
      return held.opened;
    }
  }

  const providers = [{ provide: Service, useClass: Service, scope: Scope[scope] }];
  const app = useApp(adapter, { setup, providers });
  const calls = (names) => names.map((name) => call(`S.${name}`));
  let send;
  beforeEach(() => {
    const browser = supertest.agent(app.url);
    held = gate();
    send = async (...names) => (await browser.post('/batch').send(calls(names))).body.data;
  });

  it('logs in and out for the next call, and for the next request', async () => {
    expect(dataOf(await send('me', 'login', 'me'))).toEqual(['nobody', null, 'Ada']);
    expect(dataOf(await send('me', 'logout', 'me'))).toEqual(['Ada', null, 'nobody']);
    expect(await send('me')).toEqual([success('nobody')]);
    expect(app.logs).toEqual([]);
  });

  it('logs in and out in a guard, for the next request', async () => {
    expect(await send('guardLogin')).toEqual([success(null)]);
    expect(dataOf(await send('me', 'guardLogout'))).toEqual(['Ada', null]);
    expect(await send('me')).toEqual([success('nobody')]);
  });

  it('stays logged out when the method fails afterwards, as on a route', async () => {
    await send('login');
    await send('logoutAndFail');
    expect(await send('me')).toEqual([success('nobody')]);
  });

  it.each([
    ['login', 1],
    ['me', 0],
  ])('after the first line of a stream, %s gives %i warnings', async (name, count) => {
    const stream = await postStreamed(app.url, calls(['visit', 'wait', name]));
    expect(stream.headers['set-cookie']).toBeDefined();
    held.open();
    expect(await stream.rest()).toMatchObject(Array(3).fill({ status: 'success' }));
    expect(app.logs.map(({ text }) => text)).toEqual(
      Array(count).fill(expect.stringContaining('changed the session')),
    );
  });
});
