import { databaseFails } from 'nestjs-jsend/database';
import { BatchModule } from '../../sample/batch/batch.module.js';
import { createOpenApi } from '../../sample/openapi.js';
import { call, withApp } from '../support/app.js';
import {
  jsonSchemaOf,
  responseErrors,
  schemaErrors,
  validateDocument,
} from '../support/openapi.js';

const batch = {
  atomic: false,
  requests: [
    call('Posts.create', { title: 'T', body: '' }, { id: 'post' }),
    call('Comments.add', { text: 'Hi' }, { refs: { postId: 'post.id' } }),
    call('Comments.add', { postId: 2, text: 'Hi' }, { id: 2 }),
    call('Comments.add', { postId: 1, text: '' }),
    call('Comments.add', { postId: 1, text: '\0' }),
  ],
};
const requests = [
  ['get', '/posts', '/posts'],
  ['get', '/posts/{id}', '/posts/1'],
  ['get', '/posts/{id}', '/posts/99'],
  ['get', '/posts/{id}', '/posts/x'],
  ['get', '/posts/{id}/views', '/posts/1/views'],
  ['get', '/posts/search', '/posts/search?title=Hello'],
  ['post', '/posts', '/posts', { title: 'New', body: '' }],
  ['post', '/posts', '/posts', { title: 'Hello', body: '' }],
  ['post', '/posts', '/posts', {}],
  ['post', '/posts/{postId}/comments', '/posts/2/comments', { text: 'Hi' }],
  ['post', '/batch', '/batch', batch],
  ['post', '/batch', '/batch', {}],
  ['delete', '/posts/{id}', '/posts/1'],
];

it.each([
  {},
  { strict: true },
  { successCode: true },
  { alwaysOk: true },
  { failAsError: true, failStatus: 422 },
  { strict: true, successCode: true, alwaysOk: true },
])("the sample's document is valid, and its real responses fit it, under %j", (options) =>
  withApp(
    'express',
    {
      jsend: { validation: true, mapException: databaseFails(), ...options },
      imports: [BatchModule],
    },
    async ({ app, http }) => {
      const document = createOpenApi(app);
      await validateDocument(document);
      expect(JSON.stringify(document)).not.toContain('allOf');
      expect(
        schemaErrors(document, jsonSchemaOf(document.paths['/batch'].post.requestBody), batch),
      ).toEqual([]);

      const kinds = new Set();
      for (const [method, template, path, body] of requests) {
        const operation = document.paths[template][method];
        const response = await http[method](path).send(body);
        kinds.add(response.body.status);
        expect([path, responseErrors(document, operation, response)]).toEqual([path, []]);
        // The schemas must also refuse a wrong body, such as the data without its envelope.
        expect(
          responseErrors(document, operation, {
            ...response,
            status: response.status,
            body: response.body.data ?? {},
          }),
        ).not.toEqual([]);
      }
      expect([...kinds].sort()).toEqual(
        options.failAsError ? ['error', 'success'] : ['error', 'fail', 'success'],
      );
    },
  ),
);
