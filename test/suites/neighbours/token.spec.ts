import { Controller, Get, Req } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { JwtModule, JwtService } from '@nestjs/jwt';
import { Action, ActionService } from 'nestjs-jsend';
import { adapters, call, codes, success, useApp } from '../../support/app.js';
import { loadRecipe } from './support/recipes.js';

const { Role, TokenGuard, Users } = loadRecipe('token.guard.ts');

const USERS = { 1: { name: 'Ada', role: 'admin' }, 2: { name: 'Bob', role: 'viewer' } };
const bearer = (sub, { secret = 'test-secret', expiresIn = 600 } = {}) => ({
  authorization: `Bearer ${new JwtService({ secret }).sign({ sub }, { expiresIn })}`,
});

let queries;
beforeEach(() => {
  queries = [];
});
const users = {
  findById: async (id) => {
    queries.push(id);
    return USERS[id];
  },
};

@ActionService('Account')
class AccountService {
  @Action() me(@Req() request) {
    return request.user.name;
  }
  @Action() @Role('admin') wipe() {}
}

@Controller('me')
class AccountController {
  @Get() me(@Req() request) {
    return request.user.name;
  }
}

const me = call('Account.me');
const wipe = call('Account.wipe');
const providers = [AccountService, { provide: Users, useValue: users }];

describe.each(adapters)('one token check per batch, on %s', (adapter) => {
  const app = useApp(adapter, {
    imports: [JwtModule.register({ secret: 'test-secret' })],
    controllers: [AccountController],
    providers: [...providers, { provide: APP_GUARD, useClass: TokenGuard }],
  });

  it.each([false, true])('makes one query for 100 calls, with parallel: %s', async (parallel) => {
    const items = await app.batch({ parallel, requests: Array(100).fill(me) }, bearer('1'));
    expect(items).toEqual(Array(100).fill(success('Ada')));
    expect(queries).toEqual(['1']);
  });

  it('still judges each call', async () => {
    expect(codes(await app.batch([me, wipe, me], bearer('2')))).toEqual([
      'success',
      403,
      'success',
    ]);
    expect(codes(await app.batch([wipe], bearer('1')))).toEqual(['success']);
  });

  it('shares nothing between requests, even under one token', async () => {
    const ada = bearer('1');
    const bob = bearer('2');
    const answers = await Promise.all([ada, bob, ada].map((token) => app.batch([me], token)));
    expect(answers.flat()).toEqual(['Ada', 'Bob', 'Ada'].map((name) => success(name)));
    expect(queries.toSorted()).toEqual(['1', '1', '2']);
  });

  it('guards a route', async () => {
    await app.http.get('/me').set(bearer('2')).expect(200, success('Bob'));
    await app.http.get('/me').expect(401);
    expect(queries).toEqual(['2']);
  });

  it.each([
    ['no token', {}],
    ['a token under another secret', bearer('1', { secret: 'another' })],
    ['an expired token', bearer('1', { expiresIn: -1 })],
    ['a user who is gone', bearer('3')],
  ])('refuses %s', async (_what, headers) => {
    const { body } = await app.http.post('/batch').set(headers).send([me]).expect(401);
    expect(body.status).toBe('fail');
  });
});
