import rateLimit from '@fastify/rate-limit';
import { Controller, Get, Module, RequestMethod, UseGuards } from '@nestjs/common';
import { expressjwt } from 'express-jwt';
import createError from 'http-errors';
import multer from 'multer';
import { adapters, useApp, withApp } from '../../support/app.js';
import { raise, ScriptController } from '../../support/script.controller.js';

const errorWith = (props, message = 'Text') => Object.assign(new Error(message), props);
const fail = (message, code) => ({ status: 'fail', data: message, message, code });

let thrown;
const throwIt = () => {
  throw thrown;
};
const passItOn = (_request, _response, next) => next(thrown);

@Controller()
class PlacesController {
  @Get(['open', 'jwt', 'used', 'passed', 'thrown', 'bound']) open() {}
  @Get('guarded') @UseGuards({ canActivate: throwIt }) guarded() {}
}

@Module({})
class MiddlewareModule {
  configure(consumer) {
    consumer.apply(expressjwt({ secret: 'secret', algorithms: ['HS256'] })).forRoutes('jwt');
    consumer.apply(passItOn).forRoutes('passed');
    consumer.apply(throwIt).forRoutes('thrown');
    consumer.apply(throwIt).forRoutes({ path: 'bound', method: RequestMethod.GET });
  }
}

const config = {
  controllers: [PlacesController, ScriptController],
  imports: [MiddlewareModule],
  setup: (app) => app.use('/used', passItOn),
};

describe.each(adapters)('errors of middleware on %s', (adapter) => {
  const hidden = useApp(adapter, { ...config, jsend: { exposeErrors: false } });
  // Nest has one logger for the process, so all logs go to the app that started last.
  const app = useApp(adapter, config);
  const get = (path, exception, { http } = app) => {
    thrown = exception;
    return http.get(path);
  };

  it('keeps the 401 of express-jwt', async () => {
    const code = 'credentials_required';
    await app.http.get('/jwt').expect(401, fail('No authorization token was found', code));
    await hidden.http.get('/jwt').expect(401, fail('Unauthorized', code));
    expect(app.logs).toEqual([]);
  });

  describe.each(['/used', '/passed', '/thrown', '/bound'])('at %s', (path) => {
    it.each([
      [errorWith({ status: 401 }), 401],
      [errorWith({ statusCode: 429, headers: { 'Retry-After': 3 } }), 429],
      [{ statusCode: 403, message: 'Text' }, 403],
      [createError(418, 'Text', { headers: { 'x-tea': 'green' } }), 418],
    ])('keeps a 4xx (%#)', (exception, status) =>
      get(path, exception).expect(status, fail('Text', status)),
    );

    it.each([createError(503, 'Text'), errorWith({ status: 503 })])(
      'keeps a 5xx, logs it and can hide its text (%#)',
      async (exception) => {
        await get(path, exception).expect(503, { status: 'error', message: 'Text', code: 503 });
        expect(app.logs.map(({ level }) => level)).toEqual(['error']);
        const body = { status: 'error', message: 'Service Unavailable', code: 503 };
        await get(path, exception, hidden).expect(503, body);
      },
    );

    it.each([200, 302, 600, '404', 404.5])('ignores the status %j', (status) =>
      get(path, errorWith({ status })).expect(500),
    );

    it('does not take the status of a request that the middleware sent', () =>
      get(path, errorWith({ statusCode: 401, headers: { date: 'today' } })).expect(500, {
        status: 'error',
        message: 'An outgoing request failed',
        code: 500,
      }));
  });

  it('takes no bare status from a guard', () =>
    get('/guarded', errorWith({ status: 401, statusCode: 401 })).expect(500));

  it('keeps the status of http-errors in a handler too', () =>
    raise(hidden, createError(503, 'Text')).expect(503, {
      status: 'error',
      message: 'Service Unavailable',
      code: 503,
    }));
});

it('keeps the 429 and the headers of @fastify/rate-limit', () => {
  const setup = (app) => app.register(rateLimit, { max: 1, timeWindow: 3_600_000 });
  return withApp('fastify', { controllers: [PlacesController], setup }, async ({ http, logs }) => {
    await http.get('/open').expect(200);
    const { body } = await http.get('/open').expect('retry-after', /^\d+$/).expect(429);
    expect(body).toEqual(fail(expect.stringContaining('Rate limit exceeded'), 429));
    expect(logs).toEqual([]);
  });
});

it("takes no bare status from a guard when a tracer has wrapped Express's handlers", () =>
  withApp('express', config, ({ app, http }) => {
    const express = app.getHttpAdapter().getInstance();
    const layers = (express._router ?? express.router).stack;
    for (const layer of layers.flatMap(({ route }) => route?.stack ?? [])) {
      const { handle } = layer;
      layer.handle = (request, response, next) => handle(request, response, next);
    }
    thrown = errorWith({ status: 401 });
    return http.get('/guarded').expect(500);
  }));

it("knows multer's refusal when a bundler has renamed its class", () => {
  const upload = multer({ limits: { fileSize: 2 } }).single('file');
  const setup = (app) =>
    app.use((request, response, next) =>
      upload(request, response, (error) => next(Object.assign(error, { name: 'e' }))),
    );
  return withApp('express', { setup }, ({ http }) =>
    http
      .post('/')
      .attach('file', Buffer.from('too long'), 'a.txt')
      .expect(413, fail('File too large', 413)),
  );
});
