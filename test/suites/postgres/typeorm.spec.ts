import { Injectable } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { TransactionHost } from '@nestjs-cls/transactional';
import { TransactionalAdapterTypeOrm } from '@nestjs-cls/transactional-adapter-typeorm';
import { ClsService } from 'nestjs-cls';
import { DataSource, EntitySchema } from 'typeorm';
import { POOL_SIZE } from './bank/app.js';
import { Store } from './bank/store.js';
import { recipe } from './recipes.js';
import { describeClsStack } from './scenarios/cls.js';

const Entry = new EntitySchema({
  name: 'entries',
  columns: {
    id: { type: 'integer', primary: true, generated: true },
    account: { type: 'text' },
    amount: { type: 'integer' },
  },
});

@Injectable()
class TypeOrmStore implements Store {
  constructor(
    private readonly txHost: TransactionHost<TransactionalAdapterTypeOrm>,
    private readonly dataSource: DataSource,
    private readonly cls: ClsService,
  ) {}

  add = (account, amount) => this.txHost.tx.insert(Entry, { account, amount });
  query = (sql) => this.txHost.tx.query(sql);
  queryPool = (sql) => this.dataSource.query(sql);
  hooks = recipe('typeorm.hook.ts').typeOrmHooks(this.txHost);
  aroundCall = (run) => this.cls.run({ ifNested: 'inherit' }, run);
}

describeClsStack('TypeORM', {
  connect: (url) =>
    TypeOrmModule.forRoot({ type: 'postgres', url, poolSize: POOL_SIZE, entities: [Entry] }),
  adapter: new TransactionalAdapterTypeOrm({ dataSourceToken: DataSource }),
  Store: TypeOrmStore,
});
