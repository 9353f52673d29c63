import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { createJsendClient } from 'nestjs-jsend/client';
import { AppModule } from '../app.module.js';

describe("the blog's actions, through a streaming client", () => {
  const asEditor = { headers: { authorization: 'Bearer editor' } };
  let app: INestApplication;
  let client;

  beforeAll(async () => {
    const module = await Test.createTestingModule({ imports: [AppModule.register()] }).compile();
    app = module.createNestApplication({ logger: false, forceCloseConnections: true });
    await app.listen(0, '127.0.0.1');
    client = createJsendClient({ baseUrl: await app.getUrl(), stream: true });
  });

  afterAll(() => app.close());

  it('renames a post as a route and as an action, under the same middleware and DTO', async () => {
    const rename = (title, options?) =>
      client.actions.Editor.rename({ params: { id: 2 }, body: { title } }, options);
    expect(await client.patch('/posts/2', { title: 'A' }, asEditor)).toMatchObject({ title: 'A' });
    expect(await rename('B', asEditor)).toMatchObject({ id: 2, title: 'B' });
    await expect(rename('C')).rejects.toMatchObject({ statusCode: 401 });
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
