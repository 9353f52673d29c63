import { MySqlDriver } from '@mikro-orm/mysql';
import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { int, mysqlTable, text } from 'drizzle-orm/mysql-core';
import { drizzle } from 'drizzle-orm/mysql2';
import * as mariadb from 'mariadb';
import * as mysql2 from 'mysql2/promise';
import { DUPLICATE, errorOf, INVALID, useResponses } from './responses.js';
import { FIELDS, type Named, ROOT, seed, testRefusals } from './sql/refusals.js';
import * as stacks from './sql/stacks.js';
import { HOSTILE_VALUES } from './sql/tables.js';

// MariaDB has no key over an expression, so a generated column holds it.
const SCHEMA = [
  'alter database bank character set utf8mb4',
  `create table shelf_authors (
    id int primary key, email varchar(250) unique, handle varchar(50),
    \`Nick Name\` varchar(50) unique, login varchar(50), team int, seat int, code varchar(5),
    age smallint, token uuid, lower_login varchar(50) as (lower(login)) stored,
    size enum ('s', 'm'), constraint zz_age check (age >= 0),
    unique zz_handle (handle), unique zz_seat (team, seat), unique zz_login (lower_login)
  )`,
  `create table shelf_posts (
    id int primary key, title text not null, author_id int, team int, seat int,
    constraint zz_author foreign key (author_id) references shelf_authors (id),
    constraint zz_post_seat foreign key (team, seat) references shelf_authors (team, seat)
  )`,
];
const DIALECT = { quote: (name) => `\`${name}\``, placeholder: () => '?' };

const NAMED: Named = {
  email: ['email'],
  handle: ROOT,
  nick: ['Nick Name'],
  teamAndSeat: ROOT,
  authorId: ['author_id'],
  postSeat: ['team', 'seat'],
  tooLong: ['code'],
  outOfRange: ['age'],
  malformed: ['token'],
};
// Prisma's adapter drops the statement, so a key's name is not known to be a column's.
const NAMED_BY_PRISMA = { ...NAMED, email: ROOT, nick: ROOT };

const url = process.env.MARIADB_URL;
const mariaDbUrl = url.replace('mysql:', 'mariadb:');

async function driverStack(connecting, method) {
  const connection = await connecting;
  return stacks.driverStack(DIALECT, connection[method].bind(connection), () => connection.end());
}

const responses = useResponses(FIELDS);
let admin;

beforeAll(async () => {
  admin = await mysql2.createConnection(url);
  for (const statement of SCHEMA) await admin.query(statement);
  await seed(stacks.driverStack(DIALECT, admin.query.bind(admin), () => undefined));
});
afterAll(() => admin.end());

describe.each([
  ['en_US', 'Duplicate entry'],
  ['de_DE', 'Doppelter Eintrag'],
  ['ja_JP', '重複'],
])('MariaDB in %s', (locale, duplicateEntry) => {
  beforeAll(() =>
    admin.query('set global lc_messages = ?, session lc_messages = ?', [locale, locale]),
  );

  it('speaks that language, and does not send the name of the primary key', async () => {
    const error = await errorOf(() => admin.query('insert into shelf_authors (id) values (1)'));
    expect(error.message).toContain(duplicateEntry);
    await responses.expectFail(error, DUPLICATE, ROOT);
  });

  it('does not take a key for a column because a value names it', async () => {
    const sql = 'update shelf_authors set login = ?, handle = ? where id = 2';
    const error = await errorOf(() => admin.query(sql, ["', `zz_handle` = '", 'secret handle']));
    await responses.expectFail(error, DUPLICATE, ROOT);
  });

  it('names the column of a wrong enum or number', async () => {
    for (const column of ['size', 'age']) {
      const sql = `update shelf_authors set ${column} = 'secret' where id = 2`;
      await responses.expectFail(await errorOf(() => admin.query(sql)), INVALID, [column]);
    }
  });

  it('takes no field from a message that ends with the value', async () => {
    for (const value of HOSTILE_VALUES) {
      const sql = 'update shelf_authors set age = 1 + ? where id = 2';
      await responses.expectFail(await errorOf(() => admin.query(sql, [value])), INVALID, ROOT);
    }
  });

  describe.each([
    { name: 'mysql2', connect: () => driverStack(mysql2.createConnection(url), 'query') },
    {
      name: 'mysql2, prepared',
      connect: () => driverStack(mysql2.createConnection(url), 'execute'),
    },
    { name: 'mariadb', connect: () => driverStack(mariadb.createConnection(mariaDbUrl), 'query') },
    {
      name: 'Drizzle',
      connect: () => stacks.drizzleStack(drizzle(url), { table: mysqlTable, integer: int, text }),
    },
    {
      name: 'TypeORM',
      connect: () => stacks.typeOrmStack({ type: 'mariadb', url, charset: 'utf8mb4' }),
      canFind: true,
    },
    {
      name: 'Prisma',
      connect: () => stacks.prismaStack('mysql', new PrismaMariaDb(mariaDbUrl)),
      canFind: true,
      named: NAMED_BY_PRISMA,
    },
    { name: 'Sequelize', connect: () => stacks.sequelizeStack(url), canFind: true },
    {
      name: 'Sequelize on mariadb',
      connect: () => stacks.sequelizeStack(mariaDbUrl),
      canFind: true,
    },
    {
      name: 'MikroORM',
      connect: () => stacks.mikroOrmStack({ driver: MySqlDriver, clientUrl: url }),
      canFind: true,
    },
  ])('$name', (subject) => testRefusals(responses, { named: NAMED, ...subject }));
});
