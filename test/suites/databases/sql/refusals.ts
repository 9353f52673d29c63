// What each SQL stack is asked to do, and what the client must then get.
import {
  DUPLICATE,
  errorOf,
  INVALID,
  MISSING,
  NOT_FOUND,
  REFERENCED,
  type useResponses,
} from '../responses.js';
import { HOSTILE_VALUES, type Row, type Stack } from './tables.js';

export const FIELDS = { zz_handle: 'userName', zz_login: 'login', zz_age: 'age', team: 'teamId' };

/** The fields that a stack's errors name. `undefined` is for a value that the database accepts. */
export interface Named {
  email: string[];
  handle: string[];
  nick: string[];
  teamAndSeat: string[];
  authorId: string[];
  postSeat: string[];
  tooLong?: string[];
  outOfRange?: string[];
  malformed: string[];
}

export const ROOT = ['_root'];

const FIRST_AUTHOR = {
  id: 1,
  email: 'secret@example.com',
  handle: 'secret handle',
  nick: 'secret nick',
  login: 'secret login',
  team: 4242,
  seat: 4242,
};

export async function seed(stack: Stack) {
  await stack.insert('author', FIRST_AUTHOR);
  await stack.insert('author', { id: 2 });
  await stack.insert('post', { id: 1, title: 'secret title', author_id: 1 });
  for (const [index, email] of HOSTILE_VALUES.entries()) {
    await stack.insert('author', { id: 10 + index, email });
  }
}

interface Subject {
  connect(): Stack | Promise<Stack>;
  named: Named;
  /** SQLite has one error for both foreign-key cases, and does not name a key over columns. */
  isSqlite?: boolean;
  canFind?: boolean;
}

export function testRefusals(
  { expectFail, expectMappedFail, expectUnmapped }: ReturnType<typeof useResponses>,
  { connect, named, isSqlite, canFind }: Subject,
) {
  let stack: Stack;
  beforeAll(async () => {
    stack = await connect();
  });
  afterAll(() => stack?.close());

  const addAuthor = (row: Row) => errorOf(() => stack.insert('author', { id: 99, ...row }));
  const addPost = (row: Row) =>
    errorOf(() => stack.insert('post', { id: 99, title: 'secret', ...row }));

  it('has a duplicate in an insert and in an update', async () => {
    const { email } = FIRST_AUTHOR;
    await expectFail(await addAuthor({ email }), DUPLICATE, named.email);
    const inUpdate = await errorOf(() => stack.update('author', 2, { code: 'a', email }));
    await expectFail(inUpdate, DUPLICATE, named.email);
  });

  it('has a duplicate under a named constraint', async () => {
    const error = await addAuthor({ handle: FIRST_AUTHOR.handle });
    await expectFail(error, DUPLICATE, named.handle);
    await expectMappedFail(error, DUPLICATE, [isSqlite ? 'handle' : 'userName']);
  });

  it('has a duplicate in a quoted column', async () => {
    await expectFail(await addAuthor({ nick: FIRST_AUTHOR.nick }), DUPLICATE, named.nick);
  });

  it('has a duplicate in a composite key', async () => {
    const error = await addAuthor({ team: 4242, seat: 4242 });
    await expectFail(error, DUPLICATE, named.teamAndSeat);
    const mapped = named.teamAndSeat.map((name) => FIELDS[name] ?? name);
    await expectMappedFail(error, DUPLICATE, mapped);
  });

  it('has a duplicate in a key over an expression', async () => {
    const error = await addAuthor({ login: 'SECRET LOGIN' });
    await expectFail(error, DUPLICATE, ROOT);
    await expectMappedFail(error, DUPLICATE, ['login']);
  });

  it('has a missing parent', async () => {
    await expectFail(await addPost({ author_id: 4242 }), MISSING, named.authorId);
    await expectFail(await addPost({ team: 4242, seat: 1 }), MISSING, named.postSeat);
  });

  it('has a row that is still referenced', async () => {
    const error = await errorOf(() => stack.remove('author', 1));
    await (isSqlite ? expectFail(error, MISSING, ROOT) : expectFail(error, REFERENCED));
  });

  if (canFind) {
    it('has no row', async () => {
      await expectFail(await errorOf(() => stack.findOrFail('secret of nobody')), NOT_FOUND);
    });
  }

  if (!isSqlite) {
    it('has a value that is too long, and one that is out of range', async () => {
      await expectFail(await addAuthor({ code: 'secret code' }), INVALID, named.tooLong);
      await expectFail(await addAuthor({ age: 424242 }), INVALID, named.outOfRange);
    });
  }

  it('has a value that fails a check', async () => {
    const error = await addAuthor({ age: -4242 });
    await expectFail(error, INVALID, ROOT);
    await expectMappedFail(error, INVALID, ['age']);
  });

  it.each(HOSTILE_VALUES.map((value, index) => [index, value]))(
    'takes no field from hostile value %i, as a duplicate or as a malformed value',
    async (_, value) => {
      await expectFail(await addAuthor({ email: value }), DUPLICATE, named.email);
      await expectFail(await addAuthor({ token: value }), INVALID, named.malformed);
    },
  );

  it('leaves a null in a required column to the usual rules', async () => {
    await expectUnmapped(await addPost({ title: null, seat: 4242 }));
  });
}
