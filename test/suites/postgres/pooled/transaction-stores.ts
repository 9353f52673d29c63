import { AsyncLocalStorage } from 'node:async_hooks';
import { Injectable } from '@nestjs/common';
import { ClsPluginTransactional, TransactionHost } from '@nestjs-cls/transactional';
import { TransactionalAdapterTypeOrm } from '@nestjs-cls/transactional-adapter-typeorm';
import { ClsModule } from 'nestjs-cls';
import { DataSource, type EntityManager } from 'typeorm';
import { recipe } from '../recipes.js';

/** Where an app keeps the running transaction of TypeORM. */
export abstract class Transactions {
  /** The running transaction's manager, or else that of the data source. */
  abstract manager(): EntityManager;
  abstract hooks: {
    transaction(run: () => Promise<void>): Promise<unknown>;
    inTransaction(): Promise<boolean>;
  };
}

@Injectable()
class ClsTransactions implements Transactions {
  constructor(private readonly txHost: TransactionHost<TransactionalAdapterTypeOrm>) {}

  manager = () => this.txHost.tx;
  hooks = recipe('typeorm.hook.ts').typeOrmHooks(this.txHost);
}

@Injectable()
class OwnTransactions implements Transactions {
  private readonly current = new AsyncLocalStorage<EntityManager>();

  constructor(private readonly dataSource: DataSource) {}

  manager = () => this.current.getStore() ?? this.dataSource.manager;
  hooks = {
    transaction: (run) => this.dataSource.transaction((manager) => this.current.run(manager, run)),
    inTransaction: async () => this.manager().queryRunner?.isTransactionActive ?? false,
  };
}

export const inCls = {
  name: 'nestjs-cls',
  Transactions: ClsTransactions,
  imports(typeOrm) {
    const adapter = new TransactionalAdapterTypeOrm({ dataSourceToken: DataSource });
    const plugins = [new ClsPluginTransactional({ imports: [typeOrm], adapter })];
    return [typeOrm, ClsModule.forRoot({ global: true, middleware: { mount: true }, plugins })];
  },
};

export const inOwnStorage = {
  name: "the app's own AsyncLocalStorage",
  Transactions: OwnTransactions,
  imports: (typeOrm) => [typeOrm],
};
