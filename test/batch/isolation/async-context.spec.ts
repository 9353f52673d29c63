import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { Controller, Get, Post, Req } from '@nestjs/common';
import { ClsModule, ClsServiceManager } from 'nestjs-cls';
import { Action, ActionDispatcher, ActionService } from 'nestjs-jsend';
import { adapters, call, codes, withApp } from '../../support/app.js';
import { gate } from '../../support/async.js';
import { dataOf } from '../../support/batch.js';

const users = new AsyncLocalStorage();
const transactions = new AsyncLocalStorage();
const bags = new AsyncLocalStorage();
const cls = ClsServiceManager.getClsService();

let connection, held, release;
beforeEach(() => {
  connection = undefined;
  held = gate();
  release = gate();
});

const look = () => ({
  user: users.getStore(),
  transaction: transactions.getStore() ?? cls.get()?.transaction ?? bags.getStore()?.transaction,
  url: bags.getStore()?.url,
});

@ActionService('R')
@Controller('r')
class Routes {
  constructor(private readonly dispatcher: ActionDispatcher) {}

  @Action() @Get('look') look() {
    return look();
  }
  @Action() @Get('hold') async hold() {
    held.open();
    await release.opened;
    return look();
  }
  @Post('dispatch') async dispatch(@Req() request) {
    const send = () => this.dispatcher.handleRequests(request, [call('R.look')]);
    return dataOf(await transactions.run('of the handler', send));
  }
}

const urlOf = (request) => request.originalUrl ?? request.url;

/** As a socket does, the connection calls back in the async context that opened it. */
function queryPool(request, _response, next) {
  if (!urlOf(request).startsWith('/r/')) return next();
  connection ??= new AsyncResource('connection');
  setImmediate(() => connection.runInAsyncScope(next));
}

function enterUser(request, _response, next) {
  const { 'x-user': user, 'x-only-on': path = '' } = request.headers;
  return user && urlOf(request).startsWith(path) ? users.run(user, next) : next();
}

const using = (...middleware) => ({
  controllers: [Routes],
  setup: (app) => middleware.forEach((it) => app.use(it)),
});
const anonymous = async ({ http }) => (await http.get('/r/look').expect(200)).body.data;
const atomic = { atomic: true, requests: [call('R.hold')] };

/** Gives what the batch's call sees, and what `visit` gives while that call is running. */
async function beside(app, visit = anonymous) {
  const items = app.batch(atomic, { 'x-user': 'ada' });
  await held.opened;
  const ofVisitor = await visit(app).finally(release.open);
  return { ofCall: dataOf(await items)[0], ofVisitor };
}

describe.each(adapters)("the async context of a call's request on %s", (adapter) => {
  it("does not give a later visitor the batch's user", () =>
    withApp(adapter, using(queryPool, enterUser), async (app) => {
      const items = await app.batch([call('R.look')], { 'x-user': 'ada' });
      expect(dataOf(items)).toEqual([{ user: 'ada' }]);
      expect(await anonymous(app)).toEqual({});
    }));

  it("has no store that only the batch's middleware opened", () =>
    withApp(adapter, using(enterUser), async (app) => {
      const items = await app.batch([call('R.look')], { 'x-user': 'ada', 'x-only-on': '/batch' });
      expect(dataOf(items)).toEqual([{}]);
    }));

  it('has the stores that a handler opens around its batch, from the route on', () =>
    withApp(adapter, using(enterUser), async ({ http }) => {
      const headers = { 'x-user': 'ada', 'x-only-on': '/r/dispatch' };
      const { body } = await http.post('/r/dispatch').set(headers);
      expect(body.data).toEqual([{ transaction: 'of the handler' }]);
    }));

  it("has a job's stores from the route on, and gives a later visitor none", () =>
    withApp(adapter, using(queryPool), async (app) => {
      const send = () => app.app.get(ActionDispatcher).handleRequests({}, [call('R.look')]);
      expect(dataOf(await users.run('job', send))).toEqual([{ user: 'job' }]);
      expect(await anonymous(app)).toEqual({});
    }));

  describe.each([
    ['without', undefined],
    ['with', () => look().transaction === 'open'],
  ])('in an atomic batch %s inTransaction', (_name, inTransaction) => {
    it('keeps a transaction in a store of its own from other visitors', () => {
      const batch = { inTransaction, transaction: (run) => transactions.run('open', run) };
      return withApp(adapter, { ...using(queryPool, enterUser), jsend: { batch } }, async (app) =>
        expect(await beside(app)).toEqual({
          ofCall: { user: 'ada', transaction: 'open' },
          ofVisitor: {},
        }),
      );
    });

    it.each([
      ['before', (enterCls) => [enterCls, queryPool]],
      ['after', (enterCls) => [queryPool, enterCls]],
    ])('keeps a transaction from other visitors where nestjs-cls comes %s the pool', (_, order) => {
      const transaction = (run) => cls.runWith({ ...cls.get(), transaction: 'open' }, run);
      const config = {
        ...using(...order((_request, _response, next) => cls.run(next))),
        imports: [ClsModule.forRoot({ interceptor: { mount: true } })],
        jsend: { batch: { inTransaction, transaction } },
      };
      return withApp(adapter, config, async (app) =>
        expect(await beside(app)).toEqual({ ofCall: { transaction: 'open' }, ofVisitor: {} }),
      );
    });
  });

  describe('where the transaction is an entry in the store that middleware opens', () => {
    const jsend = {
      batch: {
        transaction: (run) => bags.run({ ...bags.getStore(), transaction: 'open' }, run),
        inTransaction: () => look().transaction === 'open',
      },
    };
    const inherit = (request, _response, next) =>
      bags.run({ ...bags.getStore(), url: urlOf(request) }, next);
    const keepOrOpen = (_request, _response, next) =>
      bags.getStore() ? next() : bags.run({}, next);

    it('gives the call both, and another visitor only its own entries', () =>
      withApp(adapter, { ...using(queryPool, inherit), jsend }, async (app) =>
        expect(await beside(app)).toEqual({
          ofCall: { transaction: 'open', url: '/r/hold' },
          ofVisitor: { url: '/r/look' },
        }),
      ));

    it("refuses a visitor who would share the call's store, and names the remedy", () =>
      withApp(adapter, { ...using(queryPool, keepOrOpen), jsend }, async (app) => {
        const { ofCall, ofVisitor } = await beside(app, ({ http }) => http.get('/r/look').then());
        expect([ofCall, ofVisitor.status]).toEqual([{ transaction: 'open' }, 500]);
        expect(app.logs).toMatchObject([{ text: expect.stringContaining('AsyncResource.bind') }]);
      }));
  });

  it('says in the log that a call timed out in its middleware', () => {
    const stall = (request, _response, next) => urlOf(request) === '/r/look' || next();
    const config = { ...using(stall), jsend: { batch: { timeoutMs: 200 } } };
    return withApp(adapter, config, async ({ batch, logs }) => {
      const items = await batch([call('R.look'), call('R.hold')]);
      release.open();
      expect(codes(items)).toEqual(['call_timeout_error', 'call_timeout_error']);
      expect(logs.map(({ text }) => text.includes('never left the middleware'))).toEqual([
        true,
        false,
      ]);
    });
  });
});
