import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Test } from '@nestjs/testing';
import { JsendModule } from 'nestjs-jsend';
import { watchContract } from 'nestjs-jsend/contract';
import supertest from 'supertest';
import { readDocument } from '../../lib/contract/document.js';
import { withApp } from '../support/app.js';
import { PostsController } from './posts.controller.js';
import { documentFor } from './watched-app.js';

const EMPTY = { openapi: '3.0.0', paths: {} };
const compile = () =>
  Test.createTestingModule({
    imports: [JsendModule.forRoot()],
    controllers: [PostsController],
  }).compile();

it('refuses an app that has started', () =>
  withApp('express', {}, ({ app }) => {
    expect(() => watchContract(app, EMPTY)).toThrow('Call it before app.init()');
  }));

it('refuses an app without JsendModule', () => {
  const setup = (app) =>
    expect(() => watchContract(app, EMPTY)).toThrow('watchContract needs JsendModule');
  return withApp('express', { jsend: false, setup }, () => undefined);
});

it('refuses what is no app, and what is no document', async () => {
  const module = await compile();
  for (const app of [undefined, EMPTY, module])
    expect(() => watchContract(app, EMPTY)).toThrow('watchContract needs a Nest app');
  const app = module.createNestApplication({ logger: false });
  const builder = new DocumentBuilder().build();
  for (const document of [undefined, JSON.stringify(EMPTY), builder, () => EMPTY, { paths: {} }])
    expect(() => watchContract(app, document)).toThrow('watchContract needs an OpenAPI document');
  expect(() => watchContract(app, { ...EMPTY, openapi: '4.0.0' })).toThrow('3.2, not 4.0.0');
  expect(() => watchContract(app, { ...EMPTY, big: 1n })).toThrow('that JSON can carry');
});

it('watches a testing module with two documents, each as it was at the call', async () => {
  const app = (await compile()).createNestApplication({ logger: false });
  const document = documentFor(app);
  const kept = watchContract(app, document);
  document.paths['/posts/{how}'].get.responses = {};
  const unwrapped = watchContract(
    app,
    SwaggerModule.createDocument(app, new DocumentBuilder().build()),
  );
  await app.init();
  await supertest(app.getHttpServer()).get('/posts/good').expect(200);
  await app.close();
  expect(kept.problems()).toEqual([]);
  expect(unwrapped.assertKept).toThrow('GET /posts/{how} 200 wrong-body: $.id is missing.');
});

it('shares the schemas of the latest equal documents', () => {
  const first = readDocument(EMPTY);
  expect(readDocument({ ...EMPTY })).toBe(first);
  for (let version = 0; version < 8; version++) readDocument({ ...EMPTY, version });
  expect(readDocument(EMPTY)).not.toBe(first);
});
