import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { JsendModule } from 'nestjs-jsend';
import supertest from 'supertest';

export const nestMajor = parseInt(jest.requireActual('@nestjs/core/package.json').version);
export const onNest12 = nestMajor >= 12 ? it : it.skip;

const adapterClasses = {
  express: ExpressAdapter,
  fastify: FastifyAdapter,
  ...(nestMajor >= 12 && { node: jest.requireActual('@nestjs/platform-node').NodeAdapter }),
};
export const adapters = Object.keys(adapterClasses);

/**
 * Starts a real app on loopback. `jsend` is the module's options; `false` leaves the module out.
 * `before` are imported ahead of it, `options` go to Nest, and `setup` runs before the app is initialised.
 */
export async function startApp(
  adapter,
  { jsend = {}, before = [], imports = [], setup, options, ...metadata } = {},
) {
  const logs = [];
  const record =
    (level) =>
    (...parts) => {
      const text = parts.map(String).join('\n');
      // On a busy machine, Nest 10 logs this warning for any module.
      if (!/is taking [\d.]+ms to serialize/.test(text)) logs.push({ level, text, parts });
    };
  const logger = { log() {}, error: record('error'), warn: record('warn') };

  @Module({
    imports: [...before, ...(jsend ? [JsendModule.forRoot(jsend)] : []), ...imports],
    ...metadata,
  })
  class TestModule {}

  // Before Nest 12, Fastify takes this only as an option of its own.
  const adapterOptions = adapter === 'fastify' ? { forceCloseConnections: true } : undefined;
  const app = await NestFactory.create(TestModule, new adapterClasses[adapter](adapterOptions), {
    logger,
    abortOnError: false,
    forceCloseConnections: true,
    ...options,
  });
  await setup?.(app);
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const http = supertest(url);
  return {
    app,
    url,
    http,
    logs,
    close: () => app.close(),
    /** Sends a batch that must be accepted, and gives its items. */
    batch: async (body, headers = {}) =>
      (await http.post('/batch').set(headers).send(body).expect(200)).body.data,
  };
}

/** One app for all the tests of the enclosing `describe`, with an empty log at the start of each. */
export function useApp(adapter, config) {
  const running = {};
  beforeAll(async () => {
    Object.assign(running, await startApp(adapter, config));
  });
  beforeEach(() => {
    running.logs.splice(0);
  });
  afterAll(() => running.close?.());
  return running;
}

export async function withApp(adapter, config, test) {
  const running = await startApp(adapter, config);
  try {
    return await test(running);
  } finally {
    await running.close();
  }
}

/** Starts an app and stops it again, for tests of what must stop start-up. */
export const boot = (config) => withApp('express', config, () => undefined);

export const call = (name, args, rest = {}) => {
  const [service, action] = name.split('.');
  return { service, action, args, ...rest };
};

export const success = (data, rest = {}) => ({ status: 'success', data, ...rest });

/** Each item's code, or `success`. */
export const codes = (items) =>
  items.map((item) => (item.status === 'success' ? 'success' : item.code));
