import { actionSchema, validateDocument } from '../support/openapi.js';
import { call } from '../support/app.js';
import { PostsService, ResultsController } from './apps/results.js';
import { inferApp } from './command.js';
import { dataOf, textOf, useInferredApp } from './inferred-app.js';

// Many apps have no strict settings, and their results may be null all the same.
const { metadata, stdout } = inferApp('results', { strict: false });
const config = { controllers: [ResultsController], providers: [PostsService] };

const RESULTS = {
  '/page': 'PostPage',
  '/observable': 'Array<Post>',
  '/reply': 'Post',
  '/nothing': 'null',
  '/maybe': 'Post | null',
  '/union': 'Shape',
  '/inline': '{ id: string, pair: Array<number | string>, byName: { [key]: number } }',
  '/picked': '{ id: number, title?: string, isNew: boolean }',
  '/recursive': 'Comment',
  '/growing': 'NumberGrowing',
  '/to-json': '{ price: Money }',
  '/instance': 'Account',
  '/anything': 'any',
};

describe('in OpenAPI 3.1', () => {
  const running = useInferredApp('express', metadata, config);

  it.each(Object.entries(RESULTS))('%s is %s', async (path, type) => {
    await running.http.get(path).expect(200);
    expect(dataOf(running.document, path)).toBe(type);
  });

  it.each([
    ['Post', '{ id: number, title?: string, editor: Role | null, at: date-time }'],
    ['PostPage', '{ items: Array<Post>, meta: { total: number } }'],
    ['Role', '"admin" | "guest"'],
    ['Shape', '{ kind: "circle", radius: number } | { kind: "square", side: number }'],
    ['Comment', '{ replies: Array<Comment> }'],
    ['Money', '{ amount: number }'],
    ['Account', '{ name: string, hash: string }'],
  ])('the schema %s is %s', (name, type) => {
    expect(textOf(running.document.components.schemas[name])).toBe(type);
  });

  it('takes the value out of a subject in a promise', () => {
    expect(dataOf(running.document, '/subject')).toBe('number');
  });

  it('claims no envelope for a file', () => {
    expect(
      running.document.paths['/file'].get.responses[200].content?.['application/json'],
    ).toBeUndefined();
  });

  it('types the result of an action', async () => {
    await running.batch([call('Posts.first')]);
    expect(textOf(actionSchema(running.document, 'Posts.first').properties.data)).toBe('Post');
  });
});

describe('in OpenAPI 3.0', () => {
  const running = useInferredApp('fastify', metadata, { ...config, openapi: '3.0.0' });

  it('makes a valid document, which each result fits', async () => {
    await validateDocument(running.document);
    for (const path of Object.keys(RESULTS)) await running.http.get(path).expect(200);
    expect(running.contract.problems()).toEqual([]);
  });
});

it('ends a type that grows without end, and reports it', () => {
  expect(stdout).toMatch(/results\.ts:\d+ growing has a type that is too large/);
});

it('keeps text from the source as text in the file', () => {
  const { methods } = metadata.classes.find(({ name }) => name === 'ResultsController');
  expect(Object.entries(methods.text.results[0].data.properties)).toEqual([
    ['__proto__', { type: 'number' }],
    ['*/ `${a}` "\n\u2028', { type: 'string', enum: ['</script>'] }],
  ]);
});
