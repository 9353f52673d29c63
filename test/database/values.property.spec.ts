import fc from 'fast-check';
import { databaseFails } from 'nestjs-jsend/database';
import { useApp } from '../support/app.js';
import { raise, ScriptController } from '../support/script.controller.js';
import { usePostgres } from './postgres.fixtures.js';

// prettier-ignore
const PIECES = [
  'Key (', 'Schlüssel »(', ')=(', ')', '(', ', ', '"', "'", '`', '«', '\\', '\n', ' - ',
  '\n - detail: ', ') already exists.',
  ' is still referenced from table "a".', 'update or delete on table "a"',
  'login', 'zz_age', '__proto__', '語',
];
const hostileValue = fc
  .array(fc.oneof(fc.constantFrom(...PIECES), fc.string({ maxLength: 3 })), { maxLength: 8 })
  .chain((pieces) =>
    fc.nat(pieces.length).map((at) => pieces.toSpliced(at, 0, 'private').join('')),
  );

const twice = (columns, values) =>
  [8, 9].map((id) => `insert into shelf_authors (id, ${columns}) values (${id}, ${values})`);

const REFUSALS = [
  { sql: twice('email', '$1'), code: 'duplicate_value_error', fields: ['email'] },
  { sql: twice('team, seat', '$1, $1'), code: 'duplicate_value_error', fields: ['team', 'seat'] },
  { sql: twice('team, login', '$1, $1'), code: 'duplicate_value_error', fields: ['_root'] },
  { sql: twice('token', '$1'), code: 'invalid_value_error', fields: ['_root'] },
  { sql: twice('code', '$1'), code: 'invalid_value_error', fields: ['_root'] },
  {
    sql: 'insert into shelf_posts ("Editor Email") values ($1)',
    code: 'missing_reference_error',
    fields: ['Editor Email'],
  },
  {
    sql: [
      'insert into shelf_authors (id, email) values (9, $1)',
      'insert into shelf_posts ("Editor Email") values ($1)',
      'delete from shelf_authors where email = $1',
    ],
    code: 'still_referenced_error',
  },
];

const postgres = usePostgres();
const app = useApp('express', {
  jsend: { exposeErrors: true, mapException: databaseFails({ fields: { zz_age: 'age' } }) },
  controllers: [ScriptController],
});

it('lets no value choose the code or a field, or reach the client', () =>
  fc.assert(
    fc.asyncProperty(fc.constantFrom(...REFUSALS), hostileValue, async (refusal, value) => {
      const { body, text } = await raise(app, await postgres.errorOf(refusal.sql, [value]));
      expect(body.code).toBe(refusal.code);
      expect(body.fieldMap && Object.keys(body.data)).toEqual(refusal.fields);
      expect(text).not.toMatch(/private|shelf_|zz_/);
    }),
    { seed: 23505, numRuns: 200 },
  ));
