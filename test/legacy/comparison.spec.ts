import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  ClassSerializerInterceptor,
  UnprocessableEntityException,
  ValidationPipe,
} from '@nestjs/common';
import { APP_FILTER, APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core';
import { adapters, nestMajor, useApp } from '../support/app.js';
import { requests, ShopModule } from './comparison.fixtures.js';
import { NEW, OldFilter, OldWrapper, when } from './legacy.fixtures.js';

const interceptor = (useClass) => ({ provide: APP_INTERCEPTOR, useClass });
const pipe = (options) => ({
  provide: APP_PIPE,
  useValue: new ValidationPipe({ whitelist: true, transform: true, ...options }),
});

// It sends the errors whole, so that any difference in them shows.
const exceptionFactory = (errors) => new UnprocessableEntityException({ errors });

class Cache extends CacheInterceptor {
  // A store can keep no stream, and a cached result would skip a handler that writes its response.
  isRequestCacheable(context) {
    return ['user', 'text', 'order', 'list', 'lookalike'].includes(context.getHandler().name);
  }
}
const kept = [interceptor(ClassSerializerInterceptor), interceptor(Cache)];

const apps = {
  "Nest's own bodies": { before: [pipe()], legacy: {} },
  'a wrapper and a catch-all filter': {
    before: [pipe(), interceptor(OldWrapper), { provide: APP_FILTER, useClass: OldFilter }],
    legacy: { interceptor: OldWrapper, filter: OldFilter },
  },
  'a serializer, a cache and an exceptionFactory': {
    before: [pipe({ exceptionFactory }), ...kept],
    after: kept,
    legacy: { exceptionFactory },
  },
};

async function send({ url }, { method, path, body }, headers = {}) {
  const response = await fetch(url + path, {
    method,
    body,
    headers: { ...headers, ...(body && { 'content-type': 'application/json' }) },
    redirect: 'manual',
  });
  return {
    statusCode: response.status,
    contentType: response.headers.get('content-type'),
    location: response.headers.get('location'),
    bytes: Buffer.from(await response.arrayBuffer()).toString('latin1'),
  };
}

describe.each(adapters)('on %s', (adapter) => {
  describe.each(Object.entries(apps))('an app with %s', (_name, { before, after, legacy }) => {
    const start = (jsend, providers = []) =>
      useApp(adapter, { jsend, providers, imports: [ShopModule, CacheModule.register()] });
    const original = start(false, before);
    const adopted = start({ validation: true, legacy: { when, ...legacy } }, after);
    const unplanned = start({ validation: { plans: false }, legacy: { when, ...legacy } }, after);

    // On an older Fastify, the wrapper breaks the CSV route even without the module.
    const breaksCsv = adapter === 'fastify' && nestMajor < 12 && 'interceptor' in legacy;
    const cases = Object.entries(requests).filter(([, { path }]) => !breaksCsv || path !== '/csv');

    it.each(cases)('answers as before: %s', async (_what, request) => {
      const expected = await send(original, request);
      expect(await send(adopted, request)).toEqual(expected);
      if (request.path.startsWith('/orders')) {
        expect(await send(unplanned, request)).toEqual(expected);
      }
    });

    it.each([
      ['an instance', 200, 'success'],
      ['a guard that throws', 401, 'fail'],
      ['a middleware that throws', 401, 'fail'],
      ['an unknown route', 404, 'fail'],
      ['a wrong nested DTO', 412, 'fail'],
      ['a malformed body', 400, 'fail'],
      ['a bug', 500, 'error'],
    ])('sends JSend to a new client: %s', async (what, statusCode, status) => {
      const response = await send(adopted, requests[what], NEW);
      expect([response.statusCode, JSON.parse(response.bytes).status]).toEqual([
        statusCode,
        status,
      ]);
    });
  });
});
