import { EDITOR_TOKEN } from './auth/editor-token.js';

export function curlExamples(url: string): string {
  const asEditor = ` -H 'authorization: Bearer ${EDITOR_TOKEN}'`;
  const post = (path: string, body: unknown, flags = ''): string =>
    `curl ${url}${path}${flags} -H 'content-type: application/json' -d '${JSON.stringify(body)}'`;
  const newPost = {
    id: 'post',
    service: 'Posts',
    action: 'create',
    args: { title: 'Both', body: 'or neither' },
  };
  const comment = {
    service: 'Comments',
    action: 'add',
    args: { text: 'First!' },
    refs: { postId: 'post.id' },
  };
  const rename = {
    service: 'Editor',
    action: 'rename',
    args: { params: { id: 1 }, body: { title: 'Hi' } },
  };

  const examples = {
    'A success': `curl ${url}/posts/1`,
    'A page': `curl '${url}/posts/search?title=rules'`,
    'A 404 fail, from a @Fail() exception': `curl ${url}/posts/9`,
    'A 412 fail, from a @Fail() exception': post('/posts/2/comments', { text: 'Hello?' }),
    'A field map, from validation': post('/posts', { title: '', tags: [{ name: 7 }] }),
    'A field map, from a duplicate in the database': post('/posts', {
      title: 'Hello',
      body: 'Again',
    }),
    'A 500 error, which is also logged here': `curl ${url}/posts/1/views`,
    'A guarded route': `curl -X DELETE ${url}/posts/2${asEditor}`,
    'A mixed batch': post('/batch', [
      { service: 'Posts', action: 'find', args: { id: 1 } },
      { service: 'Posts', action: 'find', args: { id: 'one' } },
      { service: 'Posts', action: 'remove', args: { id: 1 } },
      { service: 'posts', action: 'list' },
    ]),
    'A post and its comment, in one transaction': post('/batch', {
      atomic: true,
      requests: [newPost, comment],
    }),
    "A call to a route, which the route's middleware refuses": post('/batch', [rename]),
    'The same call, with the token': post('/batch', [rename], asEditor),
    'A streamed batch, whose first call waits for its second': post(
      '/batch',
      {
        parallel: true,
        requests: [
          { service: 'Comments', action: 'first', args: { postId: 1 } },
          { service: 'Comments', action: 'add', args: { postId: 1, text: 'At last' } },
        ],
      },
      " -N -H 'accept: application/jsonl'",
    ),
  };
  const lines = Object.entries(examples).map(([title, command]) => `# ${title}\n${command}`);
  return [`The blog is at ${url}, and its OpenAPI page at ${url}/docs`, ...lines].join('\n\n');
}
