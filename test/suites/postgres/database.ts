import { randomUUID } from 'node:crypto';
import { Client } from 'pg';
import { until } from '../../support/async.js';

// An unknown account is found only at COMMIT, and an amount of 0 at once.
const SCHEMA = `
  create table accounts (name text primary key, owner text not null, balance integer not null);
  create table entries (
    id serial primary key,
    account text not null references accounts deferrable initially deferred,
    amount integer not null check (amount <> 0)
  );
  create table subscribers (email text primary key);
`;

const FIRST_ROWS = `
  delete from entries;
  delete from accounts;
  delete from subscribers;
  insert into accounts values ('ada', 'Ada', 100), ('bob', 'Bob', 100);
  insert into subscribers values ('taken@example.com');
`;

async function queryServer(sql) {
  const client = new Client(process.env.POSTGRES_URL);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

/**
 * Gives the spec a database of its own, at DATABASE_URL, and a connection that the app does not
 * know, which sees only what was committed.
 */
export function useDatabase() {
  const name = randomUUID();
  process.env.DATABASE_URL = new URL(name, process.env.POSTGRES_URL).href;
  const client = new Client(process.env.DATABASE_URL);
  beforeAll(async () => {
    await queryServer(`create database "${name}"`);
    await client.connect();
    await client.query(SCHEMA);
  });
  beforeEach(() => client.query(FIRST_ROWS));
  afterAll(() => client.end());

  const query = async (sql) => (await client.query(sql)).rows;
  return {
    query,
    /** Resolves once a query of this database waits for a lock. */
    untilBlocked() {
      const blocked = `select from pg_stat_activity where datname = '${name}' and wait_event_type = 'Lock'`;
      return until(async () => (await queryServer(blocked)).length > 0);
    },
    /** The amounts that are stored, in the order of their writing. */
    amounts: async () =>
      (await query('select amount from entries order by id')).map(({ amount }) => amount),
  };
}
