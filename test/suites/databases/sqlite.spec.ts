import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BetterSqliteDriver } from '@mikro-orm/better-sqlite';
import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3';
import Database from 'better-sqlite3';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { DUPLICATE, errorOf, MISSING, useResponses } from './responses.js';
import { FIELDS, type Named, ROOT, seed, testRefusals } from './sql/refusals.js';
import * as stacks from './sql/stacks.js';

// Only a strict table refuses a value of another type.
const SCHEMA = `
  create table shelf_authors (
    id int primary key, email text unique, handle text constraint zz_handle unique,
    "Nick Name" text unique, login text, team int, seat int, code text,
    age int constraint zz_age check (age >= 0), token int, constraint zz_seat unique (team, seat)
  ) strict;
  create unique index zz_login on shelf_authors (lower(login));
  create table shelf_posts (
    id int primary key, title text not null, team int, seat int,
    author_id int references shelf_authors,
    foreign key (team, seat) references shelf_authors (team, seat)
  )`;
const DIALECT = { quote: (name) => `"${name}"`, placeholder: () => '?' };

const NAMED: Named = {
  email: ['email'],
  handle: ['handle'],
  nick: ['Nick Name'],
  teamAndSeat: ['team', 'seat'],
  authorId: ROOT,
  postSeat: ROOT,
  malformed: ['token'],
};

const folder = mkdtempSync(join(tmpdir(), 'nestjs-jsend-sqlite-'));
const file = join(folder, 'shelf.db');

function driverStack() {
  const db = new Database(file);
  return stacks.driverStack(
    DIALECT,
    (sql, values) => db.prepare(sql).run(values),
    () => db.close(),
  );
}

const responses = useResponses(FIELDS);

beforeAll(async () => {
  new Database(file).exec(SCHEMA).close();
  const stack = driverStack();
  await seed(stack);
  stack.close();
});
afterAll(() => rmSync(folder, { recursive: true }));

describe.each([
  { name: 'better-sqlite3', connect: driverStack },
  {
    name: 'Drizzle',
    connect: () => stacks.drizzleStack(drizzle(file), { table: sqliteTable, integer, text }),
  },
  {
    name: 'TypeORM',
    connect: () => stacks.typeOrmStack({ type: 'better-sqlite3', database: file }),
    canFind: true,
  },
  {
    name: 'Prisma',
    connect: () => stacks.prismaStack('sqlite', new PrismaBetterSqlite3({ url: `file:${file}` })),
    canFind: true,
  },
  {
    name: 'Sequelize on sqlite3',
    connect: () => stacks.sequelizeStack(`sqlite:${file}`),
    canFind: true,
  },
  {
    name: 'MikroORM',
    connect: () => stacks.mikroOrmStack({ driver: BetterSqliteDriver, dbName: file }),
    canFind: true,
  },
])('SQLite, $name', (subject) =>
  testRefusals(responses, { named: NAMED, isSqlite: true, ...subject }),
);

describe('SQLite, with other tables', () => {
  async function errorOfScript(sql) {
    const db = new Database(':memory:');
    return errorOf(() => db.exec(sql)).finally(() => db.close());
  }

  it('sends no part of a table whose name has a dot', async () => {
    const error = await errorOfScript(`
      create table "a.shelf" (email unique);
      insert into "a.shelf" values ('secret'), ('secret')`);
    await responses.expectFail(error, DUPLICATE, ROOT);
  });

  it('knows ON DELETE RESTRICT, which has the code of a trigger', async () => {
    const error = await errorOfScript(`
      create table a (id integer primary key);
      create table b (a_id references a on delete restrict);
      insert into a values (1); insert into b values (1); delete from a`);
    await responses.expectFail(error, MISSING, ROOT);
  });

  it("leaves a trigger's own message to the usual rules", async () => {
    const error = await errorOfScript(`
      create table a (name);
      create trigger refuse before insert on a begin select raise(abort, new.name); end;
      insert into a values ('UNIQUE constraint failed: a.secret')`);
    await responses.expectUnmapped(error);
  });
});
