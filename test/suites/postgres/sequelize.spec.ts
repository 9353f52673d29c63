import { AsyncLocalStorage } from 'node:async_hooks';
import { Injectable, Module } from '@nestjs/common';
import { Sequelize } from 'sequelize';
import { codes } from '../../support/app.js';
import { atomic, POOL_SIZE, withBank } from './bank/app.js';
import { routes, services } from './bank/kinds.js';
import { Store } from './bank/store.js';
import { useDatabase } from './database.js';
import { LOST } from './scenarios/lost.js';
import { retries } from './scenarios/retries.js';
import { nameOf } from './scenarios/variants.js';

// The transaction is in a store of the app's own, of which the package knows nothing.
const current = new AsyncLocalStorage();

@Module({})
class SequelizeModule {
  constructor(private readonly sequelize: Sequelize) {}

  onApplicationShutdown() {
    return this.sequelize.close();
  }
}

@Injectable()
class SequelizeStore implements Partial<Store> {
  constructor(private readonly sequelize: Sequelize) {}

  add = (account, amount) =>
    this.query('insert into entries (account, amount) values ($1, $2)', [account, amount]);
  query = (sql, bind?) =>
    this.sequelize.query(sql, { bind, transaction: current.getStore()?.transaction });
  hooks = {
    transaction: (run) =>
      this.sequelize.transaction((transaction) => current.run({ transaction }, run)),
    inTransaction: async () => {
      if (!current.getStore()?.transaction) return false;
      await this.query('select 1');
      return true;
    },
  };
}

const connect = (url) => new Sequelize(url, { logging: false, pool: { max: POOL_SIZE } });
const stack = {
  Store: SequelizeStore,
  imports: (url) => [
    {
      module: SequelizeModule,
      providers: [{ provide: Sequelize, useFactory: () => connect(url) }],
      exports: [Sequelize],
    },
  ],
};

const openNewStore = (app) => app.use((_request, _response, next) => current.run({}, next));

describe('Sequelize', () => {
  const database = useDatabase();

  for (const variant of [
    { adapter: 'express', kind: services, hasCheck: true },
    { adapter: 'express', kind: routes, hasCheck: true },
    { adapter: 'fastify', kind: routes, hasCheck: false },
  ])
    describe(nameOf(variant), () => {
      const { call, credit, debit } = variant.kind;
      const open = (options, test) => withBank({ ...variant, stack }, options, test);

      retries(open, database, variant);

      if (variant.kind === routes && variant.hasCheck)
        it('middleware opens the store anew, and the call is refused', () =>
          open({ setup: openNewStore }, async ({ batch }) => {
            expect(codes(await batch(atomic(debit, credit)))).toEqual([LOST, 'call_skipped_error']);
            expect(await database.amounts()).toEqual([]);
          }));
      else
        it('middleware opens the store anew, and the transaction is kept', () =>
          open({ setup: openNewStore }, async ({ batch }) => {
            const items = await batch(atomic(debit, call('Bank.refuse')));
            expect(codes(items)).toEqual(['call_rolled_back_error', 409]);
            expect(await database.amounts()).toEqual([]);
            expect(codes(await batch(atomic(debit, credit)))).toEqual(['success', 'success']);
            expect(await database.amounts()).toEqual([-10, 10]);
          }));
    });
});
