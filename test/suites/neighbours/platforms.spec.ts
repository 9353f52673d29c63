import { once } from 'node:events';
import { connect } from 'node:http2';
import { createInterface } from 'node:readline';
import { Controller, Get, Module, Param, Req, Res } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Action, ActionService, ActionSignal, JsendModule } from 'nestjs-jsend';
import serverless from 'serverless-http';
import { call, success } from '../../support/app.js';
import { gate, sleep } from '../../support/async.js';

let aborted;

@ActionService('S')
@Controller()
class Routes {
  @Action() @Get('items/:id') item(
    @Param('id') id,
    @Req() request,
    @Res({ passthrough: true }) response,
  ) {
    response.header('x-item', id);
    return `${request.method} ${request.url} for ${request.headers['x-user']}`;
  }
  @Action() @Get('claims') claims(@Req() request) {
    const { apiGateway, requestContext } = request;
    return [apiGateway.event.requestContext.authorizer, requestContext.authorizer];
  }
  @Action() @Get('slow') slow() {
    return sleep(5);
  }
  @Action() @Get('held') async held(@ActionSignal() signal) {
    await new Promise((resolve) => signal.addEventListener('abort', resolve));
    aborted.open(signal.reason.name);
  }
}

@Module({ imports: [JsendModule.forRoot()], controllers: [Routes] })
class AppModule {}

const create = (adapter) => NestFactory.create(AppModule, adapter, { logger: false });
const item = (id) => call('S.item', { params: { id } });
const itemOf = (id, rest) => success(`GET /items/${id} for Ada`, rest);
const headers = { 'content-type': 'application/json', 'x-user': 'Ada' };
const accept = 'application/jsonl';

describe('HTTP/2 on Fastify', () => {
  let app, session;
  beforeAll(async () => {
    app = await create(new FastifyAdapter({ http2: true }));
    await app.listen(0, '127.0.0.1');
    session = connect(await app.getUrl());
  });
  afterAll(() => {
    session.destroy();
    return app.close();
  });

  async function post(calls, more) {
    const stream = session.request({ ':method': 'POST', ':path': '/batch', ...headers, ...more });
    const [head] = await once(stream.end(JSON.stringify(calls)), 'response');
    const { value } = await createInterface({ input: stream })[Symbol.asyncIterator]().next();
    return { stream, head, firstLine: JSON.parse(value) };
  }

  it('gives a call its own request and response', async () => {
    const { head, firstLine } = await post([item(1), call('S.slow'), item(2)]);
    expect(firstLine).toEqual(success([itemOf(1), success(null), itemOf(2)]));
    expect(head['x-item']).toBe('2');
  });

  it('streams, and aborts the call when its stream is closed on a live connection', async () => {
    aborted = gate();
    const { stream, firstLine } = await post([item(1), call('S.held')], { accept });
    expect(firstLine).toEqual(itemOf(1, { index: 0 }));
    stream.destroy();
    expect(await aborted.opened).toBe('AbortError');
  });
});

describe.each([ExpressAdapter, FastifyAdapter])('serverless-http on %p', (Adapter) => {
  let app, invoke;
  beforeAll(async () => {
    app = await (await create(new Adapter())).init();
    const instance = app.getHttpAdapter().getInstance();
    await instance.ready?.();
    const handler = serverless(instance);
    const body = JSON.stringify([item(1), call('S.slow'), item(2)]);
    const requestContext = { identity: {}, authorizer: { user: 'Ada' } };
    const event = { httpMethod: 'POST', path: '/batch', body, requestContext };
    invoke = (more, request) =>
      handler({ ...event, ...request, headers: { ...headers, ...more } }, {});
  });
  afterAll(() => app.close());

  it('answers a batch', async () => {
    const { body } = await invoke();
    expect(JSON.parse(body)).toEqual(success([itemOf(1), success(null), itemOf(2)]));
  });

  // It reaches Fastify by `inject()`, so no request there has the event.
  if (Adapter === ExpressAdapter)
    it("shows a call the authorizer's claims, as it shows a request", async () => {
      const request = await invoke({}, { httpMethod: 'GET', path: '/claims', body: '' });
      const batch = await invoke({}, { body: JSON.stringify([call('S.claims')]) });
      const answer = success([{ user: 'Ada' }, { user: 'Ada' }]);
      expect(JSON.parse(request.body)).toEqual(answer);
      expect(JSON.parse(batch.body)).toEqual(success([answer]));
    });

  it('answers a streamed batch in one piece, with the headers of every call', async () => {
    const answer = await invoke({ accept });
    expect(answer.headers).toMatchObject({
      'content-type': expect.stringContaining(accept),
      'x-item': '2',
    });
    expect(answer.body.trim().split('\n').map(JSON.parse)).toEqual([
      itemOf(1, { index: 0 }),
      success(null, { index: 1 }),
      itemOf(2, { index: 2 }),
    ]);
  });
});
