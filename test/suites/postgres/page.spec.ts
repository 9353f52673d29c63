import { cpSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ConflictException } from '@nestjs/common';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { ClsPluginTransactional, TransactionHost } from '@nestjs-cls/transactional';
import { TransactionalAdapterTypeOrm } from '@nestjs-cls/transactional-adapter-typeorm';
import { ClsModule } from 'nestjs-cls';
import { Action, ActionService, JsendModule } from 'nestjs-jsend';
import { DataSource, EntitySchema } from 'typeorm';
import { expectShownResponses } from '../../docs/manual.js';
import { withApp } from '../../support/app.js';
import { root, typeErrors } from '../../support/typescript.js';
import { useDatabase } from './database.js';
import { page, recipe, recipeFiles } from './recipes.js';

jest.setTimeout(120_000);

const Account = new EntitySchema({
  name: 'accounts',
  columns: { name: { type: 'text', primary: true }, balance: { type: 'integer' } },
});

@ActionService('Accounts')
class RepositoryService {
  constructor(@InjectRepository(Account) private readonly accounts) {}

  @Action({ args: { name: { type: 'String' }, by: { type: 'Number' } } })
  async change({ name, by }) {
    if (by < 0) throw new ConflictException();
    await this.accounts.increment({ name }, 'balance', by);
  }
}

/** The page's app, but for a service that writes through an injected repository. */
function appWithRepository() {
  const adapter = new TransactionalAdapterTypeOrm({ dataSourceToken: DataSource });
  const plugins = [new ClsPluginTransactional({ imports: [TypeOrmModule], adapter })];
  const imports = [
    TypeOrmModule.forRoot({ type: 'postgres', url: process.env.DATABASE_URL, entities: [Account] }),
    TypeOrmModule.forFeature([Account]),
    ClsModule.forRoot({ global: true, middleware: { mount: true }, plugins }),
    JsendModule.forRootAsync({
      inject: [TransactionHost],
      useFactory: (txHost) => ({ batch: recipe('typeorm.hook.ts').typeOrmHooks(txHost) }),
    }),
  ];
  return { jsend: false, imports, providers: [RepositoryService] };
}

describe(page.path, () => {
  const database = useDatabase();

  it('compiles, in every block', () => {
    const generated = join(dirname(recipeFiles[0]), 'generated');
    cpSync(join(root, 'build/generated'), generated, { recursive: true });
    expect(recipeFiles).toHaveLength(page.blockCount);
    expect(typeErrors(recipeFiles)).toBe('');
  });

  it('gets the response that it shows, and stores nothing', async () => {
    await expectShownResponses(page);
    expect(await database.query('select distinct balance from accounts')).toEqual([
      { balance: 100 },
    ]);
  });

  const smokeTest = (config) =>
    withApp('express', config, ({ app }) => recipe('expect-rollback.ts').expectRollback(app));

  it("has a smoke test that the page's app passes", () =>
    smokeTest({ jsend: false, imports: [recipe('app.module.ts').AppModule] }));

  it('has a smoke test that an injected repository fails, since its write survives', async () => {
    await expect(smokeTest(appWithRepository())).rejects.toThrow('balance');
    expect(await database.query(`select balance from accounts where name = 'ada'`)).toEqual([
      { balance: 101 },
    ]);
  });
});
