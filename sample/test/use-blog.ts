import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { watchContract } from 'nestjs-jsend/contract';
import request from 'supertest';
import { AppModule } from '../app.module.js';
import { createOpenApi } from '../openapi.js';

/** Starts the blog for a `describe`, which fails if a response breaks the OpenAPI document. */
export function useBlog() {
  let app: INestApplication;
  let contract: ReturnType<typeof watchContract>;
  const logger = { log() {}, warn: jest.fn(), error: jest.fn() };

  beforeAll(async () => {
    const module = await Test.createTestingModule({ imports: [AppModule] })
      .setLogger(logger)
      .compile();
    app = module.createNestApplication({ logger, forceCloseConnections: true });
    contract = watchContract(app, createOpenApi(app));
    await app.listen(0, '127.0.0.1');
  });

  afterAll(async () => {
    await app.close();
    contract.assertKept();
  });

  return { http: () => request(app.getHttpServer()), url: () => app.getUrl(), logger };
}
