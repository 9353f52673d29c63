import { AsyncLocalStorage } from 'node:async_hooks';
import { Body, ConflictException, Controller, Get, Global, Module, Post } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Action, ActionService, JsendModule } from 'nestjs-jsend';
import { Pool } from 'pg';
import { withApp } from '../../../support/app.js';
import { POOL_SIZE } from '../bank/app.js';
import { Probe } from '../bank/probe.js';
import { Transactions } from './transaction-stores.js';

const currentUser = new AsyncLocalStorage<{ name: string }>();
const userName = () => currentUser.getStore()?.name ?? 'anonymous';

function enterUser({ user }, _response, next) {
  return user ? currentUser.run(user, next) : next();
}

@ActionService('Routes')
@Controller()
class RoutesController {
  constructor(private readonly transactions: Transactions) {}

  @Action() @Get('me') me() {
    return userName();
  }

  @Action() @Post('entries') async add(@Body() { amount }) {
    const insert = 'insert into entries (account, amount) values ($1, $2)';
    await this.transactions.manager().query(insert, [userName(), amount]);
  }
}

@ActionService('Steps')
class StepsService {
  constructor(private readonly probe: Probe) {}

  /** Holds its batch until the test records `name`. */
  @Action({ unchecked: true }) async waitFor(name) {
    this.probe.record(`waiting for ${name}`);
    await this.probe.seen(name);
  }

  @Action() fail() {
    throw new ConflictException();
  }
}

/** Runs `test` on an app whose middleware finds each request's user through a `pool` that is cold. */
export async function withPooledApp({ adapter, signIn, store, hasCheck }, test) {
  const url = process.env.DATABASE_URL;
  const pool = new Pool({ connectionString: url, max: POOL_SIZE });
  const probe = new Probe();

  @Global()
  @Module({
    imports: store.imports(TypeOrmModule.forRoot({ type: 'postgres', url })),
    providers: [
      { provide: Transactions, useClass: store.Transactions },
      { provide: Probe, useValue: probe },
    ],
    exports: [Transactions, Probe],
  })
  class StoreModule {}

  const jsend = JsendModule.forRootAsync({
    inject: [Transactions],
    useFactory: ({ hooks }) => ({ batch: hasCheck ? hooks : { transaction: hooks.transaction } }),
  });
  const config = {
    jsend: false,
    imports: [StoreModule, jsend],
    controllers: [RoutesController],
    providers: [StepsService],
    setup(app) {
      signIn.setup(app, pool);
      app.use(enterUser);
    },
  };
  try {
    await withApp(adapter, config, (running) => {
      const headersOf = (name) => signIn.headersOf(running.http, name);
      return test({ ...running, pool, probe, headersOf });
    });
  } finally {
    await pool.end();
  }
}
