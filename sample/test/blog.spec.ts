import { jsendMatchers } from 'nestjs-jsend/testing';
import { useBlog } from './use-blog.js';

expect.extend(jsendMatchers);

describe('the blog', () => {
  const { http } = useBlog();

  it('adds a post', async () => {
    const response = await http()
      .post('/posts')
      .send({ title: 'New', body: 'Text', tags: [{ name: 'a' }] })
      .expect(201);
    expect(response).toBeJsendSuccess(expect.objectContaining({ title: 'New', tags: ['a'] }));
    expect(response.body.message).toBe('Post added.');
  });

  it('names the fields of a bad post', async () => {
    const response = await http()
      .post('/posts')
      .send({ title: 'New', tags: [{ name: 7 }] })
      .expect(412);
    expect(response).toBeJsendFail({
      body: ['body must be a string'],
      'tags.0.name': ['name must be a string'],
    });
  });

  it('names the title of a duplicate', async () => {
    const response = await http().post('/posts').send({ title: 'Hello', body: '' }).expect(409);
    expect(response).toBeJsendFail({ title: ['is already taken'] });
  });

  it('finds posts a page at a time', async () => {
    for (let number = 1; number <= 11; number++)
      await http()
        .post('/posts')
        .send({ title: `Part ${number}`, body: '' })
        .expect(201);
    const search = (page?) => http().get('/posts/search').query({ title: 'part', page });

    const { data } = (await search()).body;
    expect(data).toMatchObject({ items: { length: 10 }, page: 1, hasMore: true });
    expect(await search(2)).toBeJsendSuccess({
      items: [expect.objectContaining({ title: 'Part 11' })],
      page: 2,
      hasMore: false,
    });
    expect(await search(0)).toBeJsendFail({ page: ['page must not be less than 1'] });
  });

  it('refuses a comment on a locked post', async () => {
    const response = await http().post('/posts/2/comments').send({ text: 'Hi' }).expect(412);
    expect(response).toBeJsendFail({ postId: 2 });
  });

  it('reports a database error', async () => {
    expect(await http().get('/posts/1/views').expect(500)).toBeJsendError({ code: '42P01' });
  });

  it('lets only editors remove a post', async () => {
    expect(await http().delete('/posts/1').expect(401)).toBeJsendFail('Only editors may do this.');
    expect(await http().delete('/posts/1').auth('editor', { type: 'bearer' })).toBeJsendSuccess(
      null,
    );
    expect(await http().get('/posts/1').expect(404)).toBeJsendFail({ id: 1 });
  });
});
