import { createJsendClient } from 'nestjs-jsend/client';
import { jsendMatchers } from 'nestjs-jsend/testing';
import { useBlog } from './use-blog.js';

expect.extend(jsendMatchers);

describe("the blog's actions", () => {
  const asEditor = { headers: { authorization: 'Bearer editor' } };
  const { http, url } = useBlog();
  let client;

  beforeAll(async () => {
    client = createJsendClient({ baseUrl: await url(), stream: true });
  });

  it('answers each call of a batch by itself', async () => {
    const { body } = await http()
      .post('/batch')
      .send([
        { service: 'Posts', action: 'find', args: { id: 2 } },
        { service: 'Posts', action: 'remove', args: { id: 2 } },
      ]);
    expect(body.data[0]).toBeJsendSuccess(expect.objectContaining({ id: 2 }));
    expect(body.data[1]).toBeJsendFail('Only editors may do this.');
  });

  it('renames a post as a route and as an action, under the same middleware and DTO', async () => {
    const rename = (title, options?) =>
      client.actions.Editor.rename({ params: { id: 2 }, body: { title } }, options);
    expect(await client.patch('/posts/2', { title: 'A' }, asEditor)).toMatchObject({ title: 'A' });
    expect(await rename('B', asEditor)).toMatchObject({ id: 2, title: 'B' });
    const { body } = await http().patch('/posts/2').send({ title: 'C' }).expect(401);
    await expect(rename('C')).rejects.toMatchObject({ statusCode: 401, body });
    expect(await client.get('/posts/2')).toMatchObject({ title: 'B' });
    await expect(rename('', asEditor)).rejects.toMatchObject({
      data: { title: [expect.any(String)] },
    });
  });

  it('tells a locked post by its code', async () => {
    const { add } = client.actions.Comments;
    const error = await add({ postId: 2, text: 'Hi' }).catch((error) => error);
    expect(add.isFail(error, 'POST_LOCKED')).toBe(true);
    expect(error.data).toEqual({ postId: 2 });
  });

  it('answers a quick call while another waits for a comment', async () => {
    const { Posts, Comments } = client.actions;
    const first = Comments.first({ postId: 1 });
    expect(await Posts.find({ id: 1 })).toMatchObject({ title: 'Hello' });
    await Comments.add({ postId: 1, text: 'At last' });
    expect(await first).toMatchObject({ text: 'At last' });
  });
});
