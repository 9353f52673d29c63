import { Injectable, Module } from '@nestjs/common';
import { TransactionHost } from '@nestjs-cls/transactional';
import { TransactionalAdapterPrisma } from '@nestjs-cls/transactional-adapter-prisma';
import { PrismaPg } from '@prisma/adapter-pg';
import { ClsService } from 'nestjs-cls';
import { PrismaClient } from '../../../build/generated/prisma/client.js';
import { POOL_SIZE } from './bank/app.js';
import { Store } from './bank/store.js';
import { recipe } from './recipes.js';
import { describeClsStack } from './scenarios/cls.js';

@Module({})
class PrismaModule {
  constructor(private readonly prisma: PrismaClient) {}

  onApplicationShutdown() {
    return this.prisma.$disconnect();
  }
}

@Injectable()
class PrismaStore implements Store {
  constructor(
    private readonly txHost: TransactionHost,
    private readonly prisma: PrismaClient,
    private readonly cls: ClsService,
  ) {}

  add = (account, amount) => this.txHost.tx.entry.create({ data: { account, amount } });
  // A model's query reports a conflict in another way than a raw one, which `query` makes.
  payInterest = () => this.txHost.tx.account.updateMany({ data: { balance: { increment: 1 } } });
  query = (sql) => this.txHost.tx.$executeRawUnsafe(sql);
  queryPool = (sql) => this.prisma.$executeRawUnsafe(sql);
  hooks = recipe('prisma.hook.ts').prismaHooks(this.txHost);
  aroundCall = (run) => this.cls.run({ ifNested: 'inherit' }, run);
}

describeClsStack('Prisma', {
  connect: (connectionString) => ({
    module: PrismaModule,
    providers: [
      {
        provide: PrismaClient,
        useFactory: () =>
          new PrismaClient({ adapter: new PrismaPg({ connectionString, max: POOL_SIZE }) }),
      },
    ],
    exports: [PrismaClient],
  }),
  adapter: new TransactionalAdapterPrisma({ prismaInjectionToken: PrismaClient }),
  Store: PrismaStore,
  isSampled: true,
});
