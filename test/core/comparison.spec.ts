import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import rateLimit from '@fastify/rate-limit';
import {
  BadGatewayException,
  ConflictException,
  HttpException,
  NotFoundException,
  RequestTimeoutException,
  StreamableFile,
} from '@nestjs/common';
import { expressjwt } from 'express-jwt';
import createError from 'http-errors';
import {
  catchError,
  concat,
  delay,
  EMPTY,
  ignoreElements,
  map,
  mergeMap,
  NEVER,
  of,
  retry,
  tap,
  throwError,
  timeout,
  timer,
  toArray,
} from 'rxjs';
import { adapters, nestMajor } from '../support/app.js';
import {
  expectSameBytes,
  expectSameData,
  expectSameMessage,
  useBothApps,
} from '../support/comparison.js';

const throws = (exception) => () => {
  throw exception;
};
const piping = (...operators) => ({ interceptors: [(next) => next.handle().pipe(...operators)] });
const passing = (error) => ({ middleware: (_request, _response, next) => next(error) });
const boxing = piping(map((data) => ({ data })));
const notFound = new NotFoundException('No such post');
const everyOther = (first, second) => {
  let count = 0;
  return () => (count++ % 2 ? second() : first());
};
const json = (body) => ({ method: 'POST', headers: { 'content-type': 'application/json' }, body });

const sameData = {
  'an object': [200, {}],
  'a list': [200, { handler: () => [1, { a: null }] }],
  'a string': [200, { handler: () => 'Zoë' }],
  zero: [200, { handler: () => 0 }],
  false: [200, { handler: () => false }],
  null: [200, { handler: () => null }],
  nothing: [200, { handler: () => undefined }],
  'dates and toJSON': [200, { handler: () => ({ at: new Date(0), own: { toJSON: () => 1 } }) }],
  "an envelope's shape": [200, { handler: () => ({ status: 'fail', data: 1 }) }],
  'a promise': [200, { handler: async () => [1] }],
  'a thenable': [200, { handler: () => ({ then: (resolve) => resolve([1]) }) }],
  'an observable': [200, { handler: () => of([1], [2]) }],
  'a promise of an observable': [200, { handler: async () => of([1]) }],
  'an observable of promises': [200, { handler: () => of(Promise.resolve([1])) }],
  'a POST': [201, { request: { method: 'POST' } }],
  '@HttpCode': [202, { route: 'accepted' }],
  '@Header': [200, { route: 'cached' }],
  'a status set by the handler': [
    207,
    {
      handler: (response) => {
        response.status(207);
        return [1];
      },
    },
  ],
  'a 4xx set by the handler': [
    409,
    {
      handler: (response) => {
        response.status(409);
        return [1];
      },
    },
  ],
  'a 5xx set by the handler': [
    503,
    {
      handler: (response) => {
        response.status(503);
        return [1];
      },
    },
  ],
  'a cookie': [
    200,
    {
      handler: (response) => {
        response.header('set-cookie', 'a=1');
        return [1];
      },
    },
  ],
  'a mapping interceptor': [200, boxing],
  'an asynchronous mapping': [200, piping(map(async (value) => [value]))],
  'a merged promise': [200, piping(mergeMap(async (value) => [value]))],
  'a delay': [200, piping(delay(1))],
  'collected values': [200, { handler: () => of(1, 2), ...piping(toArray()) }],
  'an asynchronous interceptor': [200, { interceptors: [async (next) => next.handle()] }],
  'an answer in place of the handler': [200, { interceptors: [() => of(['cached'])] }],
  'a fallback': [200, { handler: throws(notFound), ...piping(catchError(() => of([]))) }],
  'a retry': [200, { handler: everyOther(throws(notFound), () => [2]), ...piping(retry(1)) }],
  "an interceptor's status and header": [
    206,
    {
      interceptors: [
        (next, response) => next.handle().pipe(tap(() => response.status(206).header('x-a', '1'))),
      ],
    },
  ],
  "a middleware's header": [
    200,
    {
      middleware: (_request, response, next) => {
        response.setHeader('x-a', '1');
        return next();
      },
    },
  ],
  'a custom error body': [422, { handler: throws(new HttpException({ field: 'name' }, 422)) }],
};

const sameMessage = {
  'a 4xx exception': [404, { handler: throws(notFound) }],
  'a 5xx exception': [502, { handler: throws(new BadGatewayException('Upstream')) }],
  'an Error': [500, { handler: throws(new Error('Secret')) }],
  'a thrown string': [500, { handler: throws('Secret') }],
  'a rejection with nothing': [500, { handler: () => Promise.reject() }],
  'an error after a value': [
    404,
    {
      handler: () =>
        concat(
          of(1),
          throwError(() => notFound),
        ),
    },
  ],
  'a BigInt': [500, { handler: () => ({ n: 1n }) }],
  'an error on a 204 route': [404, { route: 'no-content', handler: throws(notFound) }],
  'an error on a redirect': [404, { route: 'redirect', handler: throws(notFound) }],
  'an error with @Res()': [404, { route: 'own', handler: throws(notFound) }],
  'a header before an error': [
    404,
    {
      handler: (response) => {
        response.header('set-cookie', 'a=1');
        return Promise.reject(notFound);
      },
    },
  ],
  'a guard that refuses': [403, { guard: () => false }],
  'a guard that throws': [404, { guard: throws(notFound) }],
  'an interceptor that throws': [404, { interceptors: [throws(notFound)] }],
  'an asynchronous mapping that throws': [404, piping(map(() => Promise.reject(notFound)))],
  'a translated error': [
    409,
    { handler: throws(notFound), ...piping(catchError(throws(new ConflictException('Taken')))) },
  ],
  'a timeout': [
    408,
    {
      handler: () => NEVER,
      ...piping(timeout(1), catchError(throws(new RequestTimeoutException()))),
    },
  ],
  'an unknown route': [404, { route: 'unknown' }],
  'malformed JSON': [400, { request: json('{') }],
  "a middleware's exception": [404, passing(notFound)],
  "a middleware's Error": [500, passing(new Error('Secret'))],
  "a middleware's http-errors 4xx": [429, passing(createError(429, 'Slow down'))],
  "a handler's http-errors 4xx": [410, { handler: throws(createError(410)) }],
};

const sameBytes = {
  'a file': [200, { handler: () => new StreamableFile(Buffer.from('bytes')) }],
  'a file behind an asynchronous mapping': [
    200,
    piping(map(async () => new StreamableFile(Buffer.from('bytes')))),
  ],
  'a buffer': [200, { handler: () => Buffer.from('bytes') }],
  'another content type': [200, { route: 'csv', handler: () => 'a,b' }],
  'no content': [204, { route: 'no-content' }],
  'not modified': [
    304,
    {
      handler: (response) => {
        response.status(304);
      },
    },
  ],
  'a redirect': [301, { route: 'redirect', handler: () => ({ url: '/x', statusCode: 301 }) }],
  '@Res()': [
    200,
    {
      route: 'own',
      handler: (response) => {
        response.send({ own: true });
      },
    },
  ],
  "a middleware's own answer": [200, { middleware: (_request, response) => response.end('mine') }],
  ...(nestMajor >= 12 && {
    'a stream': [200, { handler: () => Readable.from(['a', 'b']) }],
    'a stream that an interceptor boxes': [200, { handler: () => Readable.from(['a']), ...boxing }],
    'a web Response': [203, { handler: () => new Response('web', { status: 203 }), ...boxing }],
    'a stream that fails, and is not the last value': [
      200,
      piping(
        mergeMap(() =>
          concat(
            of(createReadStream(`${__filename}.missing`)),
            timer(20).pipe(ignoreElements()),
            of(Readable.from(['last'])),
          ),
        ),
      ),
    ],
  }),
};

const rowsOf = (table) => Object.entries(table).map(([name, row]) => [name, ...row]);

describe.each(adapters)('with the module and without, on %s', (adapter) => {
  const apps = useBothApps(adapter);
  const askBoth = async (scene) => [await apps.askWrapped(scene), await apps.askBare(scene)];

  describe.each([
    ['the same data', sameData, expectSameData],
    ['the same message', sameMessage, expectSameMessage],
    ['the same bytes', sameBytes, expectSameBytes],
  ])('%s', (_kind, table, expectAgreement) => {
    it.each(rowsOf(table))('%s is %d', async (_name, status, scene) => {
      const [wrapped, bare] = await askBoth(scene);
      expect(bare.status).toBe(status);
      expectAgreement(wrapped, bare);
    });
  });

  describe('the differences that the manual names', () => {
    it.each([
      ['an empty observable', 500, 200, { handler: () => EMPTY }],
      ['a bare statusCode', 404, 500, { handler: throws({ statusCode: 404, message: 'Theirs' }) }],
      [
        'a status as code',
        500,
        401,
        { handler: throws(Object.assign(new Error(), { code: 401 })) },
      ],
    ])('%s is %d without it and %d with it', async (_name, without, withIt, scene) => {
      expect((await askBoth(scene)).map(({ status }) => status)).toEqual([withIt, without]);
    });

    it("a failure does not keep the route's cache lifetime", async () => {
      const [wrapped, bare] = await askBoth({ route: 'cached', handler: throws(new Error()) });
      expect(bare.headers['cache-control']).toContain('max-age');
      expectSameMessage(wrapped, {
        ...bare,
        headers: { ...bare.headers, 'cache-control': 'no-store' },
      });
    });

    it.each([
      ['express-jwt', 401, { middleware: expressjwt({ secret: 's', algorithms: ['HS256'] }) }],
      ['an http-errors 5xx', 503, passing(createError(503, 'Secret'))],
    ])('%s keeps its %d, and its message is hidden', async (_name, status, scene) => {
      const [wrapped, bare] = await askBoth(scene);
      expect([wrapped.status, wrapped.headers]).toEqual([status, bare.headers]);
      expect(JSON.parse(wrapped.text).message).toMatch(
        /^(Unauthorized|Service Unavailable|Internal server error)$/,
      );
    });
  });
});

describe('with the module and without, under @fastify/rate-limit', () => {
  const apps = useBothApps('fastify', (app) =>
    app.register(rateLimit, { max: 1, timeWindow: 1e7 }),
  );

  it('refuses with the same status and headers', async () => {
    const secondAnswer = async (ask) => {
      await ask({});
      return ask({});
    };
    const wrapped = await secondAnswer(apps.askWrapped);
    const bare = await secondAnswer(apps.askBare);
    expect([wrapped.status, JSON.parse(wrapped.text).status]).toEqual([429, 'fail']);
    expect(Object.keys(wrapped.headers)).toEqual(Object.keys(bare.headers));
    expect(wrapped.headers).toHaveProperty('retry-after');
  });
});
