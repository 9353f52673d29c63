import { Controller, Get, Param, Post, Req, UnauthorizedException } from '@nestjs/common';
import expressSession from 'express-session';
import { Action, ActionService } from 'nestjs-jsend';
import supertest from 'supertest';
import { call, useApp } from '../../support/app.js';
import { secret, stacks } from './support/session-stacks.js';

/** Each item's data, or the status of its failure. */
const outcomes = (items) => items.map(({ statusCode, data }) => statusCode ?? data);
const cookiesOf = ({ headers }) => (headers['set-cookie'] ?? []).map((line) => line.split(';')[0]);

const cases = Object.entries(stacks).flatMap(([name, stack]) =>
  ['batch', 'call'].map((middleware) => ({ name, middleware, ...stack })),
);

// `S` is the service, and `R` the routes.
const PAIRS = [
  ['R', 'R'],
  ['R', 'S'],
  ['S', 'R'],
  ['S', 'S'],
];

describe.each(cases)("$name, with `middleware: '$middleware'`", (stack) => {
  const { adapter, middleware, hasStore, logIn, logOut, nameOn } = stack;
  const count = ({ session }) => {
    session.count = (session.count ?? 0) + 1;
    return session.count;
  };

  @ActionService('S')
  class Service {
    @Action() async login(@Req() request) {
      await logIn(request);
    }
    @Action() async logout(@Req() request) {
      await logOut(request);
    }
    @Action() me(@Req() request) {
      return nameOn(request) ?? 'nobody';
    }
    @Action() count(@Req() request) {
      return count(request);
    }
  }

  @ActionService('R')
  @Controller()
  class Routes {
    @Action() @Post('login') async login(@Req() request) {
      await logIn(request);
    }
    @Action() @Post('logout') async logout(@Req() request) {
      await logOut(request);
    }
    @Action() @Get('me') me(@Req() request) {
      return nameOn(request) ?? 'nobody';
    }
    @Action() @Post('count') count(@Req() request) {
      return count(request);
    }
    @Action() @Get('members') members() {
      return 'welcome';
    }
  }

  function requireLogin(request, _response, next) {
    const isOpen = !request.url.includes('members') || nameOn(request);
    next(isOpen ? undefined : new UnauthorizedException());
  }

  const app = useApp(adapter, {
    jsend: { batch: { middleware, transaction: (run) => run() } },
    controllers: [Routes],
    providers: [Service],
    async setup(nest) {
      await stack.setup(nest);
      if (adapter === 'express') nest.use(requireLogin);
      else nest.getHttpAdapter().getInstance().addHook('preHandler', requireLogin);
    },
  });

  let browser;
  beforeEach(() => {
    browser = supertest.agent(app.url);
  });
  const post = (names, { path = '/batch', ...mode } = {}) =>
    browser
      .post(path)
      .send({ ...mode, requests: names.map((name) => call(name)) })
      .expect(200);
  const send = async (names, options) => outcomes((await post(names, options)).body.data);
  const me = async () => (await browser.get('/me')).body.data;
  const meWith = async (cookies) =>
    (await app.http.get('/me').set('cookie', cookies.join('; '))).body.data;

  describe.each(PAIRS)('when %s acts and %s follows', (first, second) => {
    it.each(['new', 'known'])(
      'logs a %s visitor in, for later calls and requests',
      async (visitor) => {
        if (visitor === 'known') await browser.post('/count');
        expect(
          await send([`${second}.me`, 'R.members', `${first}.login`, `${second}.me`, 'R.members']),
        ).toEqual(['nobody', 401, null, 'Ada', 'welcome']);
        expect(await me()).toBe('Ada');
        expect(app.logs).toEqual([]);
      },
    );

    it('logs out, for later calls and requests', async () => {
      await browser.post('/login');
      expect(
        await send([`${second}.me`, 'R.members', `${first}.logout`, `${second}.me`, 'R.members']),
      ).toEqual(['Ada', 'welcome', null, 'nobody', 401]);
      expect(await me()).toBe('nobody');
      expect(app.logs).toEqual([]);
    });

    it('ends logged out after a login and a logout', async () => {
      expect(await send([`${first}.login`, `${second}.logout`, 'R.members'])).toEqual([
        null,
        null,
        401,
      ]);
      expect(await me()).toBe('nobody');
    });

    it('logs in within an atomic batch', async () => {
      expect(await send([`${first}.login`, `${second}.me`, 'R.members'], { atomic: true })).toEqual(
        [null, 'Ada', 'welcome'],
      );
      expect(await me()).toBe('Ada');
    });

    it.each([false, true])('loses no change to the session (parallel: %s)', async (parallel) => {
      await browser.post('/count');
      const counts = await send(
        [first, second, first].map((name) => `${name}.count`),
        { parallel },
      );
      expect(counts.toSorted()).toEqual([2, 3, 4]);
      expect((await browser.post('/count')).body.data).toBe(5);
    });
  });

  describe.each(['R', 'S'])('when %s acts last', (name) => {
    it("keeps a login and a logout through the batch's own save", async () => {
      const visitor = cookiesOf(await browser.post('/count'));
      const member = cookiesOf(await post([`${name}.login`]));
      expect([await me(), await meWith(visitor)]).toEqual(['Ada', 'nobody']);
      await post([`${name}.logout`]);
      // A session that lives in its cookie cannot be withdrawn, on a route either.
      expect([await me(), await meWith(member)]).toEqual(['nobody', hasStore ? 'nobody' : 'Ada']);
    });

    it('asks for a login before a service call only if middleware runs for it', async () => {
      await browser.post('/login');
      expect(await send(['S.me', `${name}.logout`, 'S.me'], { path: '/batch?members' })).toEqual([
        'Ada',
        null,
        middleware === 'call' ? 401 : 'nobody',
      ]);
    });
  });
});

describe.each([
  { shopPath: '/', resave: false },
  { shopPath: '/', resave: true },
  { shopPath: '/shop', resave: true },
])(
  'express-session at /admin, and another at $shopPath (resave: $resave)',
  ({ shopPath, resave }) => {
    @ActionService('Areas')
    @Controller(':area')
    class AreasController {
      @Action() @Post('login') login(@Param('area') area, @Req() request) {
        request.session.name = `${area} user`;
      }
      @Action() @Post('logout') logout(@Req() request) {
        return new Promise((resolve) => request.session.destroy(() => resolve(null)));
      }
      @Action() @Get('me') me(@Req() request) {
        return request.session?.name ?? 'nobody';
      }
    }

    const session = (name) => expressSession({ name, secret, resave, saveUninitialized: resave });
    const app = useApp('express', {
      controllers: [AreasController],
      setup: (nest) => nest.use('/admin', session('admin')).use(shopPath, session('shop')),
    });

    let browser;
    beforeEach(() => {
      browser = supertest.agent(app.url);
    });
    async function send(...steps) {
      const calls = steps.map(([name, area]) => call(`Areas.${name}`, { params: { area } }));
      return outcomes((await browser.post('/batch').send(calls)).body.data);
    }
    const me = async (area) => (await browser.get(`/${area}/me`)).body.data;

    describe.each([
      ['shop', 'admin'],
      ['admin', 'shop'],
    ])('a user of the %s', (own, other) => {
      const expected = [`${own} user`, 'nobody'];

      it(`is nobody to a call in the ${other}`, async () => {
        await browser.post(`/${own}/login`);
        expect(await send(['me', own], ['me', other])).toEqual(expected);
      });

      it('logs in there alone', async () => {
        expect(await send(['login', own], ['me', own], ['me', other])).toEqual([null, ...expected]);
        expect([await me(own), await me(other)]).toEqual(expected);
      });

      it(`stays logged in after a logout from the ${other}`, async () => {
        for (const area of [own, other]) await browser.post(`/${area}/login`);
        expect(await send(['logout', other], ['me', own], ['me', other])).toEqual([
          null,
          ...expected,
        ]);
        expect([await me(own), await me(other)]).toEqual(expected);
      });
    });
  },
);
