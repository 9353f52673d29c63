import { MikroOrmModule } from '@mikro-orm/nestjs';
import {
  EntityManager,
  EntitySchema,
  PostgreSqlDriver,
  RequestContext,
} from '@mikro-orm/postgresql';
import { ConflictException, Injectable, Req } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { getActionCall } from 'nestjs-jsend';
import { codes } from '../../support/app.js';
import { atomic, POOL_SIZE } from './bank/app.js';
import { routes } from './bank/kinds.js';
import { Store } from './bank/store.js';
import { recipe } from './recipes.js';
import { describeStack } from './scenarios/index.js';

const Entry = new EntitySchema({
  name: 'Entry',
  tableName: 'entries',
  properties: {
    id: { type: 'number', primary: true },
    account: { type: 'string' },
    amount: { type: 'number' },
  },
});

const Account = new EntitySchema({
  name: 'Account',
  tableName: 'accounts',
  properties: {
    name: { type: 'string', primary: true },
    owner: { type: 'string' },
    balance: { type: 'number' },
  },
});

@Injectable()
class MikroOrmStore implements Store {
  constructor(private readonly em: EntityManager) {}

  add = (account, amount) => this.em.persist(this.em.create(Entry, { account, amount })).flush();
  query = (sql) => this.em.execute(sql);
  queryPool = (sql) => this.em.getConnection().execute(sql);
  hooks = recipe('mikro-orm.hook.ts').mikroOrmHooks(this.em);
  aroundCall = (run) => RequestContext.create(this.em, run);
}

function accountActions({ Actions, Action, Args }) {
  @Actions('Accounts')
  class Accounts {
    constructor(private readonly em: EntityManager) {}

    @Action({ args: { amount: { type: 'Number' } } })
    async withdraw(@Args() { amount }) {
      const account = await this.em.findOneOrFail(Account, 'ada');
      account.balance -= amount;
      if (account.balance < 0) throw new ConflictException();
      await this.em.flush();
    }

    @Action()
    async rename() {
      const account = await this.em.findOneOrFail(Account, 'ada');
      account.owner = 'Countess';
      await this.em.flush();
    }

    @Action()
    async login(@Req() request) {
      request.user = await this.em.findOneOrFail(Account, 'ada');
    }

    @Action()
    async renameUser(@Req() request) {
      request.user.owner = 'Countess';
      await this.em.flush();
    }

    @Action()
    async preview() {
      (await this.em.findOneOrFail(Account, 'ada')).balance = 0;
    }

    @Action()
    tenant() {
      return this.em.getFilterParams('tenant')?.id ?? 'none';
    }
  }
  return Accounts;
}

/** The route has a tenant, and a call with an id has its own. */
@Injectable()
class TenantGuard {
  constructor(private readonly em: EntityManager) {}

  canActivate(context) {
    const { id } = getActionCall(context) ?? { id: 'route' };
    if (id) this.em.setFilterParams('tenant', { id });
    return true;
  }
}

/** Loads the user once, for the route. */
@Injectable()
class UserGuard {
  constructor(private readonly em: EntityManager) {}

  async canActivate(context) {
    context.switchToHttp().getRequest().user ??= await this.em.findOneOrFail(Account, 'ada');
    return true;
  }
}

function unitOfWork(withBank, database, { kind, hasAroundCall, middleware }) {
  const { call, credit } = kind;
  const actions = [accountActions(kind)];
  const withdraw = (amount) => call('Accounts.withdraw', { amount });
  const stored = async () => (await database.query(`select * from accounts where name = 'ada'`))[0];

  it("a failed call's change is not flushed by the next", () =>
    withBank({ actions }, async ({ batch }) => {
      expect(codes(await batch([withdraw(500), call('Accounts.rename')]))).toEqual([
        409,
        'success',
      ]);
      expect(await stored()).toMatchObject({ owner: 'Countess', balance: 100 });
    }));

  it.each([
    ['the route', [{ provide: APP_GUARD, useClass: UserGuard }], []],
    // A context that the app's own hook begins is that call's alone.
    ...(hasAroundCall ? [] : [['an earlier call', [], [call('Accounts.login')]]]),
  ])('a change to the user that %s loaded is stored, and no other', (_who, guards, first) =>
    withBank({ actions, providers: guards }, async ({ batch }) => {
      await batch([...first, withdraw(500), call('Accounts.preview'), call('Accounts.renameUser')]);
      expect(await stored()).toMatchObject({ owner: 'Countess', balance: 100 });
      await batch([...first, withdraw(30)]);
      expect(await stored()).toMatchObject({ balance: 70 });
    }),
  );

  it('parallel inserts, one valid and one not', () =>
    withBank({}, async ({ batch }) => {
      const invalid = call('Bank.add', { account: 'ada', amount: 0 });
      const items = await batch({ parallel: true, requests: [credit, invalid] });
      expect(items).toMatchObject([{ status: 'success' }, { status: 'error' }]);
      expect(await database.amounts()).toEqual([10]);
    }));

  // A real request has nothing that a guard set for the batch's request.
  const [title, inherited] =
    kind === routes || middleware === 'call'
      ? ["a call has neither the batch's filters nor another call's", 'none']
      : ["a call has the route's filters, and not another call's", 'route'];
  it(title, () =>
    withBank(
      { actions, providers: [{ provide: APP_GUARD, useClass: TenantGuard }] },
      async ({ batch }) => {
        const items = await batch([
          call('Accounts.tenant', undefined, { id: 'own' }),
          call('Accounts.tenant'),
        ]);
        expect(items).toMatchObject([{ data: 'own' }, { data: inherited }]);
      },
    ),
  );

  it('atomic calls change one entity in turn', () =>
    withBank({ actions }, async ({ batch }) => {
      expect(codes(await batch(atomic(withdraw(60), withdraw(60))))).toEqual([
        'call_rolled_back_error',
        409,
      ]);
      expect(codes(await batch(atomic(withdraw(30), withdraw(30))))).toEqual([
        'success',
        'success',
      ]);
      expect(await stored()).toMatchObject({ balance: 40 });
    }));
}

const imports = (url) => [
  MikroOrmModule.forRoot({
    driver: PostgreSqlDriver,
    clientUrl: url,
    // MikroORM does not pass the URL's `options` on by itself.
    driverOptions: { connection: { options: new URL(url).searchParams.get('options') } },
    pool: { min: 0, max: POOL_SIZE },
    entities: [Entry, Account],
  }),
];

describeStack('MikroORM', { middleware: { imports, Store: MikroOrmStore } }, { own: unitOfWork });
