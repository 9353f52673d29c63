import { ConflictException } from '@nestjs/common';
import { AxiosError } from 'axios';
import createError from 'http-errors';
import { Fail, JsendErrorException, JsendFailException } from 'nestjs-jsend';
import { databaseFails } from 'nestjs-jsend/database';
import { useApp } from '../support/app.js';
import { raise, ScriptController } from '../support/script.controller.js';
import { DUPLICATE_EMAIL, usePostgres } from './postgres.fixtures.js';

@Fail({ code: 'TAKEN' })
class Taken extends Error {}

const postgres = usePostgres();
const mapException = databaseFails();
const errorWith = (properties) => Object.assign(new Error('duplicate key value'), properties);

describe('what is left to the usual rules', () => {
  const controllers = [ScriptController];
  const without = useApp('express', { controllers });
  const mapping = useApp('express', { jsend: { mapException }, controllers });

  async function expectUsual(exception) {
    expect(mapException(exception)).toBeUndefined();
    const { status, body } = await raise(without, exception);
    await raise(mapping, exception).expect(status, body);
  }

  it.each([
    ["PostgreSQL's code alone", errorWith({ code: '23505' })],
    ["MySQL's code alone", errorWith({ code: 'ER_DUP_ENTRY', errno: 1062 })],
    ["SQLite's code alone", errorWith({ code: 'SQLITE_CONSTRAINT_UNIQUE' })],
    ["MongoDB's code alone", errorWith({ code: 11000 })],
    ["Prisma's code alone", errorWith({ code: 'P2002' })],
    ["another package's ValidationError", errorWith({ name: 'ValidationError', errors: {} })],
    ["another package's NotFoundError", errorWith({ name: 'NotFoundError' })],
    ['a string', '23505'],
    ['null', null],
  ])('%s', (_, exception) => expectUsual(exception));

  it.each([
    ['a wrong query', 'select secret from shelf_authors'],
    ['a null in a required column', 'insert into shelf_posts (title) values (null)'],
  ])('%s', async (_, sql) => expectUsual(await postgres.errorOf(sql)));

  it.each([
    ['an HttpException', (cause) => new ConflictException('Taken', { cause })],
    ['a @Fail() exception', (cause) => new Taken('Taken', { cause })],
    ['a JsendFailException', (cause) => new JsendFailException('Taken', { cause })],
    ['a JsendErrorException', (cause) => new JsendErrorException('Down', { cause })],
    ['an error of http-errors', (cause) => createError(400, 'Taken', { cause })],
    ["an HTTP client's error", (cause) => Object.assign(new AxiosError('Down'), { cause })],
    ["an HTTP client's copy", (cause) => Object.assign(new AxiosError('Down'), { ...cause })],
    ['a parsed copy', (cause) => JSON.parse(JSON.stringify(cause))],
  ])('%s of a duplicate', async (_, wrap) => {
    await expectUsual(wrap(await postgres.errorOf(DUPLICATE_EMAIL)));
  });

  it('a chain of causes that loops', async () => {
    const first = new Error('First');
    first.cause = new Error('Second', { cause: first });
    await expectUsual(first);
  });
});

describe('what is read with care', () => {
  it('finds a duplicate among causes, and keeps the thrown error as the cause', async () => {
    const cause = await postgres.errorOf(DUPLICATE_EMAIL);
    const thrown = new Error('Could not save', { cause: new Error('Failed query', { cause }) });
    const mapped = mapException(thrown);
    expect(mapped).toMatchObject({ statusCode: 409, data: { email: 'is already taken' } });
    expect(mapped.cause).toBe(thrown);
  });

  it('takes no field from the detail that a function raises', async () => {
    const error = await postgres.errorOf(
      "do $$ begin raise unique_violation using detail = 'Key (secret)=(1) exists.'; end $$",
    );
    expect(mapException(error).data).toEqual({ _root: 'is already taken' });
  });
});

describe('`fields`', () => {
  it("prefers a constraint's field to its columns'", async () => {
    const map = databaseFails({ fields: { email: 'mail', zz_email: 'contact.email' } });
    const { data } = map(await postgres.errorOf(DUPLICATE_EMAIL));
    expect(Object.keys(data)).toEqual(['contact.email']);
  });

  it('takes a prototype key as any other name', async () => {
    const map = databaseFails({ fields: JSON.parse('{"__proto__":"proto","email":"__proto__"}') });
    const inProto = await postgres.errorOf(DUPLICATE_EMAIL.replace('email', '"__proto__"'));
    expect(Object.keys(map(inProto).data)).toEqual(['proto']);
    expect(Object.keys(map(await postgres.errorOf(DUPLICATE_EMAIL)).data)).toEqual(['__proto__']);
  });

  it.each(
    [null, 'email', ['email'], { email: 1 }, { email: '' }, new Map([['a', 'b']])].map((it) => [
      it,
    ]),
  )('refuses %p', (fields) => {
    expect(() => databaseFails({ fields })).toThrow('databaseFails: "fields" must be an object');
  });

  it('refuses an unknown option, and options that are no object', () => {
    expect(() => databaseFails({ field: {} })).toThrow('"field" is unknown. Use one of: fields.');
    expect(() => databaseFails(null)).toThrow('"options" must be an object');
  });
});
