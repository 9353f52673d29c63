import { Client } from 'pg';

// An unknown account is found only at COMMIT, and an amount of 0 at once.
const SCHEMA = `
  drop table if exists entries, accounts, subscribers;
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

/** A connection that the app does not know, which sees only what was committed. */
export function useDatabase() {
  const client = new Client(process.env.DATABASE_URL);
  beforeAll(async () => {
    await client.connect();
    await client.query(SCHEMA);
  });
  beforeEach(() => client.query(FIRST_ROWS));
  afterAll(() => client.end());

  const query = async (sql) => (await client.query(sql)).rows;
  return {
    query,
    /** The amounts that are stored, in the order of their writing. */
    amounts: async () =>
      (await query('select amount from entries order by id')).map(({ amount }) => amount),
  };
}
