import { ForbiddenException, Logger as NestLogger, Module, UseGuards } from '@nestjs/common';
import { AxiosError } from 'axios';
import { Jsend } from 'nestjs-jsend';
import { Logger, LoggerModule } from 'nestjs-pino';
import { adapters, call, useApp } from '../../support/app.js';
import { until } from '../../support/async.js';
import { endpoints, throwing } from './support/endpoints.js';
import { loadRecipe } from './support/recipes.js';

const { pinoHttp, pinoOptions } = loadRecipe('pino.options.ts');

// nestjs-pino makes one logger for the process, so the apps share this stream.
const written = [];
const stream = { write: (line) => written.push(JSON.parse(line)) };

const guardThrowing = (create) => ({
  decorators: [UseGuards({ canActivate: throwing(create) })],
  run() {},
});
const upstreamError = () =>
  new AxiosError('Timed out: GET https://app:secret@api.example/v1?api_key=secret', 'ETIMEDOUT', {
    headers: { authorization: 'Bearer secret' },
  });

@Module({})
class BrokenMiddlewareModule {
  configure(consumer) {
    consumer.apply(throwing(() => new RangeError('Pool is empty'))).forRoutes('do/middleware');
  }
}

describe.each(adapters)('nestjs-pino by the recipe, on %s', (adapter) => {
  const app = useApp(adapter, {
    jsend: pinoOptions,
    imports: [LoggerModule.forRoot({ pinoHttp: [pinoHttp, stream] }), BrokenMiddlewareModule],
    setup: (own) => own.useLogger(own.get(Logger)),
    ...endpoints({
      hello: { run: () => new NestLogger('Hello').log('Said hello') },
      middleware: { run() {} },
      handler: { run: throwing(() => new RangeError('Pool is empty')) },
      guard: guardThrowing(() => new RangeError('Pool is empty')),
      reply: guardThrowing(() => Jsend.error('Down', { cause: new RangeError('Pool is empty') })),
      refused: guardThrowing(() => new ForbiddenException()),
      upstream: { run: throwing(upstreamError) },
    }),
  });

  /** Sends a request, and gives the line of the request itself and the others that name it. */
  async function linesOf(path, body = {}) {
    const mark = crypto.randomUUID();
    await app.http.post(path).set('x-mark', mark).send(body);
    const own = () => written.filter(({ req }) => req?.headers['x-mark'] === mark);
    await until(() => own().some(({ res }) => res));
    return { request: own().find(({ res }) => res), others: own().filter(({ res }) => !res) };
  }

  it.each(['handler', 'guard', 'middleware', 'reply'])(
    'logs the real error of a %s',
    async (name) => {
      const { request, others } = await linesOf(`/do/${name}`);
      expect(request).toMatchObject({
        res: { statusCode: 500 },
        err: {
          message: expect.stringContaining('Pool is empty'),
          stack: expect.stringMatching(/RangeError: Pool is empty\n.*pino\.spec/),
        },
      });
      expect(others).toMatchObject([{ level: 50, context: 'Jsend', req: { id: request.req.id } }]);
      expect(JSON.stringify(others)).toContain('Pool is empty');
    },
  );

  it('logs no error for a fail', async () => {
    const { request, others } = await linesOf('/do/refused');
    expect(request.res.statusCode).toBe(403);
    expect([request.err, others]).toEqual([undefined, []]);
  });

  it("logs none of an HTTP client's credentials", async () => {
    const lines = await linesOf('/do/upstream');
    expect(lines.request.err.message).toBe('Timed out: GET https://api.example/v1');
    expect(JSON.stringify(lines)).not.toContain('secret');
  });

  it("gives the lines of calls their request's id, and leaves the batch's line a success", async () => {
    const requests = [call('Do.hello', {}), call('Do.guard', {})];
    const { request, others } = await linesOf('/batch', requests);
    const req = { id: request.req.id };
    expect(others).toMatchObject([
      { req, level: 30, msg: 'Said hello' },
      { req, level: 50, msg: expect.stringMatching(/Do\.guard.*Pool is empty/) },
    ]);
    expect([request.res.statusCode, request.err]).toEqual([200, undefined]);
  });
});
