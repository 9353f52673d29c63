import { Inject, Injectable, Module } from '@nestjs/common';
import { TransactionHost } from '@nestjs-cls/transactional';
import { TransactionalAdapterDrizzleOrm } from '@nestjs-cls/transactional-adapter-drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { ClsService } from 'nestjs-cls';
import { POOL_SIZE } from './bank/app.js';
import { Store } from './bank/store.js';
import { recipe } from './recipes.js';
import { describeClsStack } from './scenarios/cls.js';

const DRIZZLE = Symbol('Drizzle');
const entries = pgTable('entries', { account: text(), amount: integer() });

@Module({})
class DrizzleModule {
  constructor(@Inject(DRIZZLE) private readonly db) {}

  onApplicationShutdown() {
    return this.db.$client.end();
  }
}

@Injectable()
class DrizzleStore implements Store {
  constructor(
    private readonly txHost: TransactionHost,
    @Inject(DRIZZLE) private readonly db,
    private readonly cls: ClsService,
  ) {}

  add = (account, amount) => this.txHost.tx.insert(entries).values({ account, amount });
  query = (sql) => this.txHost.tx.execute(sql);
  queryPool = (sql) => this.db.execute(sql);
  hooks = recipe('drizzle.hook.ts').drizzleHooks(this.txHost);
  aroundCall = (run) => this.cls.run({ ifNested: 'inherit' }, run);
}

describeClsStack('Drizzle', {
  connect: (connectionString) => ({
    module: DrizzleModule,
    providers: [
      {
        provide: DRIZZLE,
        useFactory: () => drizzle({ connection: { connectionString, max: POOL_SIZE } }),
      },
    ],
    exports: [DRIZZLE],
  }),
  adapter: new TransactionalAdapterDrizzleOrm({ drizzleInstanceToken: DRIZZLE }),
  Store: DrizzleStore,
});
