import { promisify } from 'node:util';
import { Controller, Get, Post, Req, UseGuards } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import supertest from 'supertest';
import { call, useApp } from '../../support/app.js';
import { guard, requestOf, statuses } from '../../support/batch.js';
import { stacks } from './support/session-stacks.js';

const { adapter, setup, logIn } = stacks['express-session and Passport'];
const isAuthenticated = guard((context) => requestOf(context).isAuthenticated());

@ActionService('Account')
@Controller()
class AccountController {
  @Action() @Post('login') async login(@Req() request) {
    await logIn(request);
  }
  /** Unlike Passport's `logOut`, this leaves `request.user` as it is. */
  @Action() @Post('destroy') async destroy(@Req() { session }) {
    await promisify(session.destroy).call(session);
  }
  @Action() @Get('guarded') @UseGuards(isAuthenticated) guarded() {
    return 'welcome';
  }
}

describe("a route behind Passport's guard, after `session.destroy`", () => {
  const app = useApp(adapter, {
    jsend: { batch: { transaction: (run) => run() } },
    controllers: [AccountController],
    setup,
  });
  const calls = (...names) => names.map((name) => call(`Account.${name}`));

  it('refuses a plain request', async () => {
    const browser = supertest.agent(app.url);
    await browser.post('/login').expect(201);
    await browser.get('/guarded').expect(200);
    await browser.post('/destroy').expect(201);
    await browser.get('/guarded').expect(403);
  });

  it('refuses a call of the batch that logged in', async () => {
    const items = await app.batch(calls('login', 'destroy', 'guarded'));
    expect(statuses(items)).toEqual([200, 200, 403]);
  });

  it('refuses a call, though it admitted one before', async () => {
    const items = await app.batch(calls('login', 'guarded', 'destroy', 'guarded'));
    expect(statuses(items)).toEqual([200, 200, 200, 403]);
  });

  it('refuses a call of an atomic batch', async () => {
    const items = await app.batch({ atomic: true, requests: calls('login', 'destroy', 'guarded') });
    expect(statuses(items)).toEqual([424, 424, 403]);
  });
});
