import { Action, ActionDispatcher, ActionService, Jsend } from 'nestjs-jsend';
import { adapters, call, codes, success, useApp } from '../support/app.js';

@ActionService('S')
class Service {
  @Action() post() {
    return {
      id: 7,
      tags: ['a', 'b'],
      at: new Date(0),
      none: null,
      author: { toJSON: () => 'Ada', password: 'x' },
    };
  }
  @Action() fail() {
    return Jsend.fail({ id: 1 });
  }
  @Action({ unchecked: true }) echo(args) {
    return args;
  }
  @Action({ unchecked: true }) mutate({ list }) {
    list.push('c');
    return list.length;
  }
  @Action({ args: { id: { type: 'String' } } }) typed() {}
}

const post = call('S.post', undefined, { id: 'post' });

describe.each(adapters)('refs on %s', (adapter) => {
  const app = useApp(adapter, {
    jsend: { batch: { maxRefBytes: 200, maxDepth: 4 } },
    providers: [Service],
  });

  it.each(['a.id', 'a.id.x'])(
    'refuses %s where an id with a dot could be meant',
    async (source) => {
      const [, , item] = await app.batch([
        call('S.post', undefined, { id: 'a' }),
        call('S.post', undefined, { id: 'a.id' }),
        call('S.echo', undefined, { refs: { value: source } }),
      ]);
      expect(item).toMatchObject({
        code: 'invalid_reference_error',
        message: expect.stringMatching(/the call "a\.id", or a field of the call "a"/),
      });
    },
  );

  it('takes a field whose name only begins as an id with a dot does', async () => {
    const [, , item] = await app.batch([
      call('S.post', undefined, { id: 'a' }),
      call('S.post', undefined, { id: 'a.i' }),
      call('S.echo', undefined, { refs: { value: 'a.id' } }),
    ]);
    expect(item).toEqual(success({ value: 7 }));
  });

  const fill = async (refs, args) =>
    (
      await app.batch([
        post,
        call('S.echo', args, { refs, id: 'self' }),
        call('S.post', undefined, { id: 'later' }),
      ])
    )[1];

  it.each([
    [{ postId: 'post.id' }, undefined, { postId: 7 }],
    [
      { 'author.id': 'post.id' },
      { author: { name: 'x', id: 0 }, keep: 1 },
      { author: { name: 'x', id: 7 }, keep: 1 },
    ],
    [{ 'ids.0': 'post.tags.1', 'ids.1': 'post.none' }, {}, { ids: ['b', null] }],
    [{ at: 'post.at', by: 'post.author' }, {}, { at: '1970-01-01T00:00:00.000Z', by: 'Ada' }],
    [{ 'toString.a': 'post.id' }, {}, { toString: { a: 7 } }],
  ])('fill %j', async (refs, args, expected) =>
    expect(await fill(refs, args)).toEqual(success(expected, { id: 'self' })),
  );

  it.each([
    [[], 'must be an object'],
    [{ a: 1 }, 'must be a string'],
    [{ a: 'nobody.id' }, 'id of an earlier call'],
    [{ a: 'self.id' }, 'id of an earlier call'],
    [{ a: 'later.id' }, 'id of an earlier call'],
    [{ a: 'post.nope' }, 'no data at "post.nope"'],
    [{ a: 'post.author.password' }, 'no data'],
    [{ a: 'post.constructor' }, 'no data'],
    [{ a: 'post.__proto__' }, 'no data'],
    [{ a: 'post.tags.length' }, 'no data'],
    [{ '__proto__.polluted': 'post.id' }, 'not allowed'],
    [{ 'a.constructor.prototype.polluted': 'post.id' }, 'not allowed'],
    [{ 'a..b': 'post.id' }, 'not allowed'],
    [{ 'a.b.c.d.e': 'post.id' }, 'deeper than 4 levels'],
    [{ 'text.a': 'post.id' }, 'cannot be set'],
    [{ 'list.4000000000': 'post.id' }, 'cannot be set'],
    [{ 'list.length': 'post.id' }, 'cannot be set'],
    [{ a: 'post', b: 'post', c: 'post' }, 'at most 200 bytes'],
  ])('refuse %j', async (refs, cause) => {
    const item = await fill(refs, { text: 'x', list: [] });
    expect(item).toMatchObject({
      status: 'fail',
      code: 'invalid_reference_error',
      statusCode: 400,
      message: expect.stringContaining(cause),
    });
    expect({}.polluted).toBeUndefined();
  });

  it('count bytes over the whole batch', async () => {
    const copy = call('S.echo', {}, { refs: { a: 'post' } });
    expect(codes(await app.batch([post, copy, copy, copy, call('S.echo')]))).toEqual([
      'success',
      'success',
      'success',
      'invalid_reference_error',
      'success',
    ]);
  });

  it('are checked like any argument, for type and depth', async () => {
    const items = await app.batch([
      post,
      call('S.typed', {}, { refs: { id: 'post.id' } }),
      call('S.echo', {}, { refs: { 'a.b.c.d': 'post.tags' } }),
    ]);
    expect(items.slice(1).map(({ data }) => data)).toEqual([
      { id: ['must be a string'] },
      { _root: ['must not nest deeper than 4 levels'] },
    ]);
  });

  it.each([false, true])(
    'skip every call behind a failed source (parallel: %s)',
    async (parallel) => {
      const requests = [
        call('S.fail', {}, { id: 1 }),
        call('S.echo', {}, { id: 2, refs: { a: '1.id' } }),
        call('S.echo', {}, { refs: { a: '2' } }),
        post,
      ];
      expect(codes(await app.batch({ parallel, requests }))).toEqual([
        412,
        'call_skipped_error',
        'call_skipped_error',
        'success',
      ]);
    },
  );

  it("give each call its own copy, and leave the caller's arguments alone", async () => {
    const mutate = call('S.mutate', Object.freeze({}), { refs: { list: 'post.tags' } });
    const items = await app.app.get(ActionDispatcher).handleRequests(null, [post, mutate, mutate]);
    expect([items[0].data.tags, items[1].data, items[2].data]).toEqual([['a', 'b'], 3, 3]);
  });
});
