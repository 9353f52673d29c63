import { ForbiddenException, StreamableFile } from '@nestjs/common';
import { Jsend, JsendErrorException } from 'nestjs-jsend';
import { catchError, concat, ignoreElements, map, of, retry, tap, throwError } from 'rxjs';
import { adapters, success, useApp } from '../../support/app.js';
import { piped, setScript } from '../../support/piped.controller.js';
import { run, ScriptController } from '../../support/script.controller.js';
import { expectBoth, missing, sent } from './replies.fixtures.js';

const viaJson = (value) => JSON.parse(JSON.stringify(value) ?? 'null');
const throwing = (error) =>
  map(() => {
    throw error;
  });

describe.each(adapters)('a returned failure on %s', (adapter) => {
  const app = useApp(adapter, { ...piped, controllers: [...piped.controllers, ScriptController] });

  it.each([
    ['boxes it', map((value) => ({ boxed: value }))],
    ['erases it', map(() => ({}))],
    ['takes its data', map((value) => value.data)],
    ['copies it through JSON', map(viaJson)],
    ['makes a file of it', map(() => new StreamableFile(Buffer.from('a,b')))],
    ['emits nothing', ignoreElements()],
    ['puts it in a success', map((value) => Jsend.success(value))],
  ])('stays one when an interceptor %s', async (_name, operator) => {
    setScript(missing, operator);
    await expectBoth(app, 404, sent());
    setScript(() => of(1, Jsend.error('Down', { statusCode: 503 })), operator);
    await expectBoth(app, 503, { status: 'error', message: 'Down', code: 503 });
  });

  it('stays one when it is emitted as a promise', () => {
    setScript(
      () => of(Promise.resolve(missing())),
      map(async (value) => ({ boxed: await value })),
    );
    return expectBoth(app, 404, sent());
  });

  it('stays one when an interceptor stumbles over it, which is logged', async () => {
    setScript(missing, throwing(new TypeError('No items')));
    await expectBoth(app, 404, sent());
    const warning = { level: 'warn', text: expect.stringMatching(/Piped\w+\.get[^]*No items/) };
    expect(app.logs).toMatchObject([warning, warning]);
  });

  it.each([
    ['gives a success', map(() => Jsend.success(2)), 200, success(2)],
    ['changes its data', map((reply) => reply.withData(2)), 404, sent(2)],
    ['throws a reply', throwing(Jsend.fail(2)), 412, { status: 'fail', data: 2, code: 412 }],
    [
      'throws an exception of ours',
      throwing(new JsendErrorException('E')),
      500,
      { status: 'error', message: 'E', code: 500 },
    ],
  ])('gives way when an interceptor %s', (_name, operator, status, body) => {
    setScript(missing, operator);
    return expectBoth(app, status, body);
  });

  it("has none of the headers of the route's usual body", async () => {
    const { headers } = await run(app, (response) => {
      response.header('cache-control', 'max-age=60');
      response.header('content-disposition', 'attachment');
      return missing();
    }).expect('cache-control', 'no-store');
    expect(headers['content-disposition']).toBeUndefined();
  });

  it('gives way to a refusal', () => {
    setScript(missing, throwing(new ForbiddenException()));
    return app.http.get('/piped').expect(403);
  });

  it('is forgotten once the handler gives something else', async () => {
    const thenThrows = () => concat(of(missing()), throwError(Error));
    setScript(
      thenThrows,
      catchError(() => of('fallback')),
    );
    await expectBoth(app, 200, success('fallback'));
    let attempts = 0;
    const refuseFailures = tap((value) => {
      if (value.status) throw new Error('Again');
    });
    setScript(() => (attempts++ % 2 ? 'second' : missing()), refuseFailures, retry(1));
    await expectBoth(app, 200, success('second'));
  });

  it("leaves a success to the interceptors, with no trace of the module's", async () => {
    const reply = () => Jsend.success(1, { message: 'M' });
    setScript(reply, map(viaJson));
    await expectBoth(app, 200, success(1, { message: 'M' }));
    setScript(
      reply,
      map((value) => ({ boxed: value })),
    );
    await expectBoth(app, 200, success({ boxed: success(1, { message: 'M' }) }));
  });
});
