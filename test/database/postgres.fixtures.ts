import { PGlite } from '@electric-sql/pglite';

const SCHEMA = `
  create table shelf_authors (
    id int primary key, email text constraint zz_email unique, login text, code varchar(5),
    "Nick ""N"", (Name)" text unique, "__proto__" text unique, "constructor" text unique,
    team text, seat text, age smallint constraint zz_age check (age >= 0), token uuid,
    constraint zz_seat unique (team, seat)
  );
  create unique index zz_login on shelf_authors (team, lower(login));
  create table shelf_posts (
    title text not null default 'secret',
    author_id int constraint zz_author references shelf_authors,
    "Editor Email" text references shelf_authors (email),
    owner_id int references shelf_authors on delete restrict
  );
  insert into shelf_authors values
    (1, 'secret', 'secret', null, 'secret', 'secret', 'secret', 'secret', 'secret');
  insert into shelf_authors (id) values (2);
  insert into shelf_posts (author_id, owner_id) values (1, 2)`;

export const DUPLICATE_EMAIL = "insert into shelf_authors (id, email) values (9, 'secret')";

/** One real PostgreSQL for all the tests of a file. */
export function usePostgres() {
  let database: PGlite;
  beforeAll(async () => {
    database = new PGlite();
    await database.exec(SCHEMA);
  });
  afterAll(() => database.close());

  return {
    query: (sql: string) => database.query(sql),
    /** The error of the first statement that fails. Nothing that they write is kept. */
    async errorOf(statements: string | string[], values: unknown[] = []) {
      await database.exec('begin');
      try {
        for (const sql of [statements].flat()) await database.query(sql, values);
      } catch (error) {
        return error;
      } finally {
        await database.exec('rollback');
      }
      throw new Error('The query was accepted.');
    },
  };
}
