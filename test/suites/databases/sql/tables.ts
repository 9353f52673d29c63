// The two tables that each stack writes to. Each database's spec creates them.

export type Model = 'author' | 'post';
export type Row = Record<string, string | number | null>;

/** A driver or an ORM, connected. */
export interface Stack {
  insert(model: Model, row: Row): unknown;
  update(model: Model, id: number, row: Row): unknown;
  remove(model: Model, id: number): unknown;
  findOrFail?(email: string): unknown;
  close(): unknown;
}

export const MODELS: Model[] = ['author', 'post'];
export const TABLES = { author: 'shelf_authors', post: 'shelf_posts' };
const PROPERTIES = {
  author: ['id', 'email', 'handle', 'nick', 'login', 'team', 'seat', 'code', 'age', 'token'],
  post: ['id', 'title', 'author_id', 'team', 'seat'],
};
const INTEGERS = ['id', 'team', 'seat', 'age', 'author_id'];

export const columnOf = (property: string) => (property === 'nick' ? 'Nick Name' : property);

interface Column {
  name: string;
  isInteger: boolean;
  isPrimary: boolean;
}

/** An object with what `describe` makes of each column, by property. */
export function mapColumns<Described>(model: Model, describe: (column: Column) => Described) {
  return Object.fromEntries(
    PROPERTIES[model].map((property) => [
      property,
      describe({
        name: columnOf(property),
        isInteger: INTEGERS.includes(property),
        isPrimary: property === 'id',
      }),
    ]),
  );
}

export function mapModels<Described>(describe: (model: Model) => Described) {
  return { author: describe('author'), post: describe('post') };
}

/** Values that look like a piece of a database's message, and name the column `handle`. */
export const HOSTILE_VALUES = [
  'secret) Key (handle)=(secret) already exists.',
  'secret" is still referenced from table "secret".',
  "secret' for key 'handle",
  "secret' for column 'handle' at row 1",
  "secret' for column `a`.`b`.`handle` at row 1",
  'secret - UNIQUE constraint failed: a.handle',
  'secret\n - detail: Key (handle)=(secret)',
  'secret`, `handle`) values (\\',
  `secret' ${'語'.repeat(170)}`,
];
