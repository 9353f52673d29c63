import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import { ClassSerializerInterceptor, Controller, Get } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Keyv } from 'keyv';
import { Jsend, Respond } from 'nestjs-jsend';
import { adapters, success, useApp } from '../support/app.js';
import { legacy, NEW, refused, wrapped } from './legacy.fixtures.js';

const post = { id: 1 };
const gone = Jsend.fail(post, { message: 'Gone', statusCode: 410 });
let runs = 0;

function counted(result) {
  runs++;
  return result;
}

@Controller()
class PostsController {
  @Get('plain') plain() {
    return counted(post);
  }
  @Get('success') success() {
    return counted(Jsend.success(post));
  }
  @Get('failure') failure() {
    return counted(gone);
  }
  @Get('entry') @Respond(gone) entry() {
    return counted(post);
  }
}

const found = { old: [200, wrapped(post)], new: [200, success(post)] };
const missing = {
  old: [410, refused('Gone')],
  new: [410, { status: 'fail', code: 410, message: 'Gone', data: post }],
};
const expected = { plain: found, success: found, failure: missing, entry: missing };

const caches = {
  'a cache in memory': [() => ({}), [CacheInterceptor]],
  'a cache that keeps JSON': [() => ({ stores: [new Keyv()] }), [CacheInterceptor]],
  'a cache and a serializer': [() => ({}), [ClassSerializerInterceptor, CacheInterceptor]],
};

describe.each(adapters)('old and new clients on %s', (adapter) => {
  describe.each(Object.entries(caches))('behind %s', (_name, [options, interceptors]) => {
    const app = useApp(adapter, {
      jsend: { legacy },
      imports: [CacheModule.register(options())],
      controllers: [PostsController],
      providers: interceptors.map((useClass) => ({ provide: APP_INTERCEPTOR, useClass })),
    });

    async function expectOwnShape(client, route, key) {
      const { status, body } = await app.http
        .get(`/${route}?${key}`)
        .set(client === 'new' ? NEW : {});
      expect({ client, got: [status, body] }).toEqual({ client, got: expected[route][client] });
    }

    describe.each(Object.keys(expected))('each get their own shape of /%s', (route) => {
      it.each([
        ['old', 'new'],
        ['new', 'old'],
      ])('%s first', async (first, second) => {
        runs = 0;
        for (const client of [first, second, first, second]) {
          await expectOwnShape(client, route, first);
        }
        if (expected[route] === found) expect(runs).toBe(1);
      });

      it('at once', async () => {
        const clients = Array.from({ length: 10 }, (_, index) => (index % 2 ? 'old' : 'new'));
        await Promise.all(clients.map((client) => expectOwnShape(client, route, 'at-once')));
      });
    });
  });
});
