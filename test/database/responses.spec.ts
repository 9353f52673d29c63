import { Action, ActionService } from 'nestjs-jsend';
import { databaseFails } from 'nestjs-jsend/database';
import { adapters, call, useApp, withApp } from '../support/app.js';
import { raise, run, ScriptController } from '../support/script.controller.js';
import { DUPLICATE_EMAIL, usePostgres } from './postgres.fixtures.js';

const postgres = usePostgres();

@ActionService('Shelf')
class ShelfService {
  @Action({ args: { sql: { type: 'String' } } })
  query({ sql }) {
    return postgres.query(sql);
  }
}

const addAuthor = (columns, values) =>
  `insert into shelf_authors (id, ${columns}) values (9, ${values})`;

const fieldFail = (code, message) => (data) => ({
  status: 'fail',
  code,
  message,
  data,
  fieldMap: true,
});
const duplicate = (...fields) =>
  fieldFail(
    'duplicate_value_error',
    'A value is already taken.',
  )(Object.fromEntries(fields.map((field) => [field, ['is already taken']])));
const missing = fieldFail('missing_reference_error', 'A referenced record does not exist.');
const invalid = fieldFail('invalid_value_error', 'A value is invalid.');
const IN_USE = 'The record is still in use.';
const referenced = {
  status: 'fail',
  code: 'still_referenced_error',
  message: IN_USE,
  data: IN_USE,
};

// prettier-ignore
const ROWS = [
  ['a duplicate', DUPLICATE_EMAIL, 409, duplicate('email')],
  ['a composite key', addAuthor('team, seat', "'secret', 'secret'"), 409,
    duplicate('team', 'seat')],
  ['an expression', addAuthor('team, login', "'secret', 'SECRET'"), 409, duplicate('_root')],
  ['a quoted column', addAuthor('"Nick ""N"", (Name)"', "'secret'"), 409,
    duplicate('Nick "N", (Name)')],
  ['the column __proto__', addAuthor('"__proto__"', "'secret'"), 409, duplicate('__proto__')],
  ['the column constructor', addAuthor('"constructor"', "'secret'"), 409, duplicate('constructor')],
  ['a missing parent', 'insert into shelf_posts (author_id) values (7)', 412,
    missing({ authorId: ['refers to a record that does not exist'] })],
  ['a referenced row', 'delete from shelf_authors where id = 1', 409, referenced],
  ['ON DELETE RESTRICT', 'delete from shelf_authors where id = 2', 409, referenced],
  ['a long value', addAuthor('code', "'secret'"), 412, invalid({ _root: ['is too long'] })],
  ['a large number', addAuthor('age', '99999'), 412, invalid({ _root: ['is out of range'] })],
  ['a malformed value', addAuthor('token', "'secret'"), 412, invalid({ _root: ['is invalid'] })],
  ['a check', addAuthor('age', '-1'), 412, invalid({ age: ['is invalid'] })],
];

describe.each(adapters)('on %s', (adapter) => {
  const onError = jest.fn();
  const mapException = databaseFails({ fields: { author_id: 'authorId', zz_age: 'age' } });
  const app = useApp(adapter, {
    jsend: { mapException, onError },
    controllers: [ScriptController],
    providers: [ShelfService],
  });
  beforeEach(() => onError.mockClear());

  it.each(ROWS)('sends %s from a route and in an item', async (_, sql, statusCode, envelope) => {
    const { status, text } = await run(app, () => postgres.query(sql));
    expect([status, JSON.parse(text)]).toEqual([statusCode, envelope]);
    const [item] = await app.batch([call('Shelf.query', { sql })]);
    expect(item).toMatchObject(envelope);
    expect(JSON.stringify(item)).not.toMatch(/secret|shelf_|zz_/);
    expect(app.logs).toEqual([]);
  });

  it('gives onError the original error', async () => {
    const error = await postgres.errorOf(DUPLICATE_EMAIL);
    await raise(app, error);
    await app.batch([call('Shelf.query', { sql: DUPLICATE_EMAIL })]);
    const [[ofRoute, context], [ofCall]] = onError.mock.calls;
    expect(ofRoute).toBe(error);
    expect(context.statusCode).toBe(409);
    expect(ofCall.code).toBe('23505');
  });
});

it('follows failStatus and validation.messages, also from a list of functions', async () => {
  const jsend = {
    failStatus: 422,
    validation: { messages: 'first' },
    mapException: [() => undefined, databaseFails()],
  };
  const error = await postgres.errorOf(addAuthor('code', "'secret'"));
  await withApp('express', { jsend, controllers: [ScriptController] }, (app) =>
    raise(app, error).expect(422, invalid({ _root: 'is too long' })),
  );
});
