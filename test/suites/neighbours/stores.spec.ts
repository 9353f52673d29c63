import { AsyncLocalStorage } from 'node:async_hooks';
import { join } from 'node:path';
import { fastifyRequestContext, requestContext } from '@fastify/request-context';
import * as httpContext from 'express-http-context';
import { LoggerModule, PinoLogger } from 'nestjs-pino';
import { RequestContext, RequestContextModule } from 'nestjs-request-context';
import supertest from 'supertest';
import { adapters, call, useApp } from '../../support/app.js';
import { dataOf } from '../../support/batch.js';
import { startServer } from '../../support/server-process.mjs';
import { buildApp } from './sentry-app/build.js';
import { whoami } from './support/whoami.js';

const storage = new AsyncLocalStorage();
const mapStore = {
  setup: (app) => app.use((_request, _response, next) => storage.run(new Map(), next)),
  set: (user) => storage.getStore().set('user', user),
  get: () => storage.getStore().get('user'),
};

let line;
const logger = () => new PinoLogger({});

const STORES = {
  '@fastify/request-context': {
    adapters: ['fastify'],
    setup: (app) => app.register(fastifyRequestContext),
    set: (user) => requestContext.set('user', user),
    get: () => requestContext.get('user'),
  },
  'express-http-context': {
    setup: (app) => app.use(httpContext.middleware),
    set: (user) => httpContext.set('user', user),
    get: () => httpContext.get('user'),
  },
  'nestjs-request-context': {
    imports: () => [RequestContextModule],
    set: (user) => {
      RequestContext.currentContext.req.user = user;
    },
    get: () => RequestContext.currentContext.req.user,
  },
  "nestjs-pino's assign": {
    imports: () => [
      LoggerModule.forRoot({
        pinoHttp: [
          {},
          {
            write: (text) => {
              line = text;
            },
          },
        ],
      }),
    ],
    set: (user) => logger().assign({ user }),
    get: () => {
      logger().info('Read');
      return JSON.parse(line).user;
    },
  },
  'a Map of your own': mapStore,
};

const appWith = (store, batch) => ({
  jsend: { batch },
  setup: store.setup,
  imports: store.imports?.(),
  ...whoami(store),
});

function keepsEachUser(app, service) {
  const ask = (body) => call(`${service}.whoami`, service === 'Route' ? { body } : body);

  it(`keeps the users of calls to a ${service} that overlap`, async () => {
    const requests = [ask({ user: 'Ada', waits: true }), ask({ user: 'Bob', waits: true })];
    expect(dataOf(await app.batch({ parallel: true, requests }))).toEqual(['Ada', 'Bob']);
  });

  it(`gives a call to a ${service} no earlier call's user`, async () =>
    expect(dataOf(await app.batch([ask({ user: 'Ada' }), ask({})]))).toEqual(['Ada', null]));
}

describe.each(Object.entries(STORES))('%s', (_name, store) => {
  describe.each(store.adapters ?? adapters)('on %s', (adapter) => {
    describe('by default', () => keepsEachUser(useApp(adapter, appWith(store, {})), 'Route'));

    describe("under middleware: 'call'", () =>
      keepsEachUser(useApp(adapter, appWith(store, { middleware: 'call' })), 'Service'));
  });
});

describe.each(adapters)('a Map that aroundCall copies, on %s', (adapter) => {
  const aroundCall = (run) => storage.run(new Map(storage.getStore()), run);
  const app = useApp(adapter, appWith(mapStore, { aroundCall }));
  keepsEachUser(app, 'Service');
  keepsEachUser(app, 'Route');
});

// Sentry instruments Node itself, so its app has a process of its own.
describe("Sentry's scope", () => {
  const files = ['sentry-app/users.ts', 'support/whoami.ts'].map((name) => join(__dirname, name));
  const cwd = buildApp(files, 'sentry-users');

  describe.each(adapters)('on %s', (adapter) => {
    describe.each([
      ['batch', 'Route'],
      ['call', 'Service'],
    ])("under middleware: '%s'", (middleware, service) => {
      let server;
      beforeAll(async () => {
        const args = ['--import', './instrument.js', 'users.js', adapter, middleware];
        server = await startServer(args, { cwd, ipc: true });
      }, 120_000);
      afterAll(() => server?.stop());
      const batch = async (body) =>
        (await supertest(server.url).post('/batch').send(body)).body.data;
      keepsEachUser({ batch }, service);
    });
  });
});
