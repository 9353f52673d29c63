import { Injectable } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ClsPluginTransactional, TransactionHost } from '@nestjs-cls/transactional';
import { TransactionalAdapterTypeOrm } from '@nestjs-cls/transactional-adapter-typeorm';
import { createConnection } from 'mysql2/promise';
import { ClsModule } from 'nestjs-cls';
import { DataSource } from 'typeorm';
import { adapters, codes } from '../../support/app.js';
import { atomic, withBank } from './bank/app.js';
import { routes, services } from './bank/kinds.js';
import { Probe } from './bank/probe.js';
import { Store } from './bank/store.js';
import { recipe } from './recipes.js';
import { losingSecondCall, LOST } from './scenarios/lost.js';
import { nameOf } from './scenarios/variants.js';

const ROLLED_BACK = 'call_rolled_back_error';

const SCHEMA = `
  create or replace table accounts (name varchar(20) primary key, balance integer not null);
  create or replace table entries (id serial, account text not null, amount integer not null);
  insert into accounts values ('ada', 100), ('bob', 100);
`;

@Injectable()
class MariaDbStore implements Partial<Store> {
  constructor(private readonly txHost: TransactionHost<TransactionalAdapterTypeOrm>) {}

  add = (account, amount) =>
    this.txHost.tx.query('insert into entries (account, amount) values (?, ?)', [account, amount]);
  query = (sql) => this.txHost.tx.query(sql);
  hooks = recipe('mariadb.hook.ts').mariaDbHooks(this.txHost);
}

const stack = {
  Store: MariaDbStore,
  url: process.env.MARIADB_URL,
  imports(url) {
    const imports = [TypeOrmModule.forRoot({ type: 'mariadb', url })];
    const adapter = new TransactionalAdapterTypeOrm({ dataSourceToken: DataSource });
    const plugins = [new ClsPluginTransactional({ imports, adapter })];
    return [...imports, ClsModule.forRoot({ global: true, middleware: { mount: true }, plugins })];
  },
};

function carelessActions({ Actions, Action }) {
  @Actions('Careless')
  class Careless {
    constructor(
      private readonly store: Store,
      private readonly probe: Probe,
    ) {}

    @Action()
    async freezeBob() {
      await this.store
        .query(`update accounts set balance = 0 where name = 'bob'`)
        .catch(({ code }) => this.probe.record(`caught ${code}`));
    }
  }
  return Careless;
}

describe('MariaDB', () => {
  let rival;
  beforeAll(async () => {
    rival = await createConnection({ uri: stack.url, multipleStatements: true });
  });
  beforeEach(() => rival.query(SCHEMA));
  afterAll(() => rival.end());

  async function amounts() {
    const [rows] = await rival.query('select amount from entries order by id');
    return rows.map(({ amount }) => amount);
  }

  describe.each([services, routes].map((kind) => [nameOf({ kind, hasCheck: true }), kind]))(
    '%s',
    (_name, kind) => {
      const { call, credit, debit } = kind;
      const swallow = call('Careless.freezeBob');

      /** The batch holds Ada's row and the rival Bob's. The first of `calls` must ask for Bob's. */
      async function sendIntoDeadlock({ batch, probe }, ...calls) {
        // MariaDB rolls back the side that has written less.
        await rival.query(`
          begin;
          insert into entries (account, amount) select 'bob', seq from seq_1_to_100;
          update accounts set balance = 1 where name = 'bob'`);
        const freezeAda = call('Bank.freeze', { account: 'ada' });
        const answer = batch(atomic(debit, freezeAda, call('Bank.hold'), ...calls));
        await probe.seen('held');
        probe.record('released');
        await rival.query(`update accounts set balance = 1 where name = 'ada'; rollback`);
        return codes(await answer);
      }

      describe.each(adapters)('%s', (adapter) => {
        const actions = [carelessActions(kind)];
        const open = (options, test) =>
          withBank({ adapter, stack, kind, hasCheck: true }, { actions, ...options }, test);

        it('commit', () =>
          open({}, async ({ batch }) => {
            expect(codes(await batch(atomic(debit, credit)))).toEqual(['success', 'success']);
            expect(await amounts()).toEqual([-10, 10]);
          }));

        it('a caught deadlock stops the next write', () =>
          open({}, async (bank) => {
            const items = await sendIntoDeadlock(bank, swallow, credit);
            expect(bank.probe.events).toContain('caught ER_LOCK_DEADLOCK');
            expect(items).toEqual([...Array(4).fill(ROLLED_BACK), LOST]);
            expect(await amounts()).toEqual([]);
          }));

        it('a caught deadlock stops the commit', () =>
          open({}, async (bank) => {
            expect(await sendIntoDeadlock(bank, swallow)).toEqual(Array(4).fill(LOST));
            expect(await amounts()).toEqual([]);
          }));

        it('a retry, after a deadlock', () =>
          open({ retries: true }, async (bank) => {
            const items = await sendIntoDeadlock(bank, call('Bank.freeze', { account: 'bob' }));
            expect(items).toEqual(Array(4).fill('success'));
            expect(bank.probe.count('transaction began')).toBe(2);
            expect(await amounts()).toEqual([-10]);
          }));

        it('a call whose context has lost the transaction', () =>
          open({ batch: { aroundCall: losingSecondCall() } }, async ({ batch }) => {
            expect(codes(await batch(atomic(debit, credit)))).toEqual([ROLLED_BACK, LOST]);
            expect(await amounts()).toEqual([]);
          }));
      });
    },
  );
});
