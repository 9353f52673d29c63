import { createServer } from 'node:http';
import { once } from 'node:events';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import express from 'express';
import { ActionDispatcher, JsendModule } from 'nestjs-jsend';
import supertest from 'supertest';
import { adapters, call, withApp } from '../../support/app.js';
import { statuses } from '../../support/batch.js';
import { answering, echo, parts } from './real-requests.fixtures.js';

@Module({ imports: [JsendModule.forRoot()], ...parts })
class AppModule {}

const needsToken = (request, response, next) =>
  request.originalUrl.endsWith('/run') && !request.headers.authorization
    ? answering(401)(request, response)
    : next();

@Module({})
class TokenModule {
  configure(consumer) {
    consumer.apply(needsToken).forRoutes('r/run');
  }
}

describe.each([ExpressAdapter, FastifyAdapter])('under a testing module, on %p', (Adapter) => {
  it('goes through middleware once the app is initialised, and says so before', async () => {
    const module = await Test.createTestingModule({ imports: [AppModule, TokenModule] }).compile();
    const app = module.createNestApplication(new Adapter(), { logger: false });
    const run = (headers) => app.get(ActionDispatcher).handleRequests({ headers }, [call('R.run')]);
    expect((await run({}))[0].message).toContain('before the app has started');
    await app.init();
    expect(statuses([...(await run({})), ...(await run({ authorization: 'a' }))])).toEqual([
      401, 200,
    ]);
    await app.close();
  });
});

it('runs directly in an app with no HTTP adapter', async () => {
  const app = await NestFactory.createApplicationContext(AppModule, { logger: false });
  const items = await app
    .get(ActionDispatcher)
    .handleRequests({ tenant: 'acme' }, [echo(7, [1]), call('R.login'), call('R.me')]);
  await app.close();
  expect(items[0].data).toEqual({ id: '7', body: [1], headers: {}, tenant: 'acme' });
  expect(items[2].data).toEqual({ tenant: 'acme' });
});

describe('behind another server', () => {
  async function behind(listenerFor, test) {
    const inner = express();
    const app = await NestFactory.create(AppModule, new ExpressAdapter(inner), { logger: false });
    await app.init();
    const server = createServer(listenerFor(inner)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    await test(supertest(server)).finally(() => Promise.all([app.close(), server.close()]));
  }

  it('passes the middleware of the app that it is mounted in', () =>
    behind(
      (inner) => express().use(needsToken).use('/api', inner),
      async (http) => {
        const { body } = await http.post('/api/batch').send([call('R.run'), call('R.me')]);
        expect(statuses(body.data)).toEqual([401, 200]);
      },
    ));

  it('does not bring back a header that the server has replaced', () =>
    behind(
      (inner) => (request, response) => {
        request.headers.authorization = 'checked';
        inner(request, response);
      },
      async (http) => {
        const { body } = await http
          .post('/batch')
          .set('authorization', 'forged')
          .send([call('R.me')]);
        expect(body.data[0].data.token).toBe('checked');
      },
    ));
});

it.each(adapters)('warns once on %s that atomic calls share stores', async (adapter) => {
  const logsWith = (batch) =>
    withApp(adapter, { ...parts, jsend: { batch } }, ({ logs }) => logs.map(({ text }) => text));
  const transaction = (run) => run();
  expect(await logsWith({ transaction })).toEqual([expect.stringContaining('inTransaction')]);
  expect(await logsWith({ transaction, inTransaction: () => true })).toEqual([]);
});
