import { BatchApi, Configuration, PostsApi } from './generated/typescript-fetch/index.ts';

export async function run() {
  const configuration = new Configuration({ basePath: '' });
  const post = await new PostsApi(configuration).postsControllerFind({ id: 1 });
  // @ts-expect-error A post has no such field.
  post.data.titel;
  const items = await new BatchApi(configuration).batchControllerDispatch({
    batchRequest: {
      requests: [{ id: 'rules', service: 'Posts', action: 'find', args: { id: 2 }, refs: {} }],
    },
  });
  return [post.data.title, ...items.data.map(({ id, data }) => [id, data.title])];
}
