import { PostgreSqlDriver } from '@mikro-orm/postgresql';
import { PrismaPg } from '@prisma/adapter-pg';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { drizzle as drizzleOnPostgresJs } from 'drizzle-orm/postgres-js';
import { Pool } from 'pg';
import postgres from 'postgres';
import { errorOf, useResponses } from './responses.js';
import { FIELDS, type Named, ROOT, seed, testRefusals } from './sql/refusals.js';
import * as stacks from './sql/stacks.js';

const SCHEMA = `
  create table shelf_authors (
    id int primary key, email text unique, handle text constraint zz_handle unique,
    "Nick Name" text unique, login text, team int, seat int, code varchar(5),
    age smallint constraint zz_age check (age >= 0), token uuid,
    constraint zz_seat unique (team, seat)
  );
  create unique index zz_login on shelf_authors (lower(login));
  create table shelf_posts (
    id int primary key, title text not null, team int, seat int,
    author_id int constraint zz_author references shelf_authors,
    constraint zz_post_seat foreign key (team, seat) references shelf_authors (team, seat)
  )`;
const DIALECT = { quote: (name) => `"${name}"`, placeholder: (index) => `$${index + 1}` };
const COLUMNS = { table: pgTable, integer, text };

const NAMED: Named = {
  email: ['email'],
  handle: ['handle'],
  nick: ['Nick Name'],
  teamAndSeat: ['team', 'seat'],
  authorId: ['author_id'],
  postSeat: ['team', 'seat'],
  tooLong: ROOT,
  outOfRange: ROOT,
  malformed: ROOT,
};
// Prisma's adapter drops the detail, and keeps only the constraint's name.
const NAMED_BY_PRISMA = Object.fromEntries(Object.keys(NAMED).map((key) => [key, ROOT]));

function pgStack(connectionString) {
  const pool = new Pool({ connectionString });
  return stacks.driverStack(DIALECT, pool.query.bind(pool), () => pool.end());
}

function postgresJsStack(url) {
  const sql = postgres(url);
  return stacks.driverStack(DIALECT, sql.unsafe, () => sql.end());
}

async function query(connectionString, ...statements) {
  const pool = new Pool({ connectionString });
  try {
    for (const statement of statements) await pool.query(statement);
  } finally {
    await pool.end();
  }
}

const responses = useResponses(FIELDS);

describe.each([
  ['english', 'C', 'division by zero'],
  ['german', 'de_DE.UTF-8', 'Division durch Null'],
  ['japanese', 'ja_JP.UTF-8', '除算'],
])('PostgreSQL in %s', (language, locale, divisionByZero) => {
  const url = process.env.POSTGRES_URL.replace(/postgres$/, language);

  beforeAll(async () => {
    await query(
      process.env.POSTGRES_URL,
      `create database ${language} template template0 encoding 'UTF8'`,
      `alter database ${language} set lc_messages = '${locale}'`,
    );
    await query(url, SCHEMA);
    const stack = pgStack(url);
    await seed(stack);
    await stack.close();
  });

  it('speaks that language', async () => {
    const error = await errorOf(() => query(url, 'select 1 / 0'));
    expect(error.message).toContain(divisionByZero);
  });

  describe.each([
    { name: 'pg', connect: () => pgStack(url) },
    { name: 'postgres.js', connect: () => postgresJsStack(url) },
    { name: 'Drizzle', connect: () => stacks.drizzleStack(drizzle(url), COLUMNS) },
    {
      name: 'Drizzle on postgres.js',
      connect: () => stacks.drizzleStack(drizzleOnPostgresJs(postgres(url)), COLUMNS),
    },
    {
      name: 'TypeORM',
      connect: () => stacks.typeOrmStack({ type: 'postgres', url }),
      canFind: true,
    },
    {
      name: 'Prisma',
      connect: () => stacks.prismaStack('postgresql', new PrismaPg({ connectionString: url })),
      canFind: true,
      named: NAMED_BY_PRISMA,
    },
    { name: 'Sequelize', connect: () => stacks.sequelizeStack(url), canFind: true },
    {
      name: 'MikroORM',
      connect: () => stacks.mikroOrmStack({ driver: PostgreSqlDriver, clientUrl: url }),
      canFind: true,
    },
  ])('$name', (subject) => testRefusals(responses, { named: NAMED, ...subject }));
});
