import { Controller, Post, UseInterceptors } from '@nestjs/common';
import { FileInterceptor } from '@nestjs/platform-express';
import { Jsend } from 'nestjs-jsend';
import { adapters, useApp, withApp } from '../../support/app.js';
import { run, ScriptController } from '../../support/script.controller.js';
import { error, fail, FaultsController, MiddlewareModule } from './exceptions.fixtures.js';

describe.each(adapters)('exceptions on %s', (adapter) => {
  const controllers = [ScriptController, FaultsController];
  const app = useApp(adapter, {
    controllers,
    imports: [MiddlewareModule],
    setup: (app) => app.enableCors(),
  });

  it('sends an unknown route as a fail', () =>
    app.http.get('/nowhere').expect(404, fail('Cannot GET /nowhere', 'Cannot GET /nowhere', 404)));

  it('keeps the headers of guards and CORS', () =>
    app.http
      .get('/guarded')
      .expect('www-authenticate', 'Bearer')
      .expect('access-control-allow-origin', '*')
      .expect(403, fail('Forbidden resource', 'Forbidden resource', 403)));

  it('answers for middleware', () =>
    app.http
      .get('/middleware')
      .expect('content-type', /^application\/json/)
      .expect(409, fail('From middleware', 'From middleware', 'TAKEN')));

  it.each([
    ['malformed', '{"a":', 400, /JSON/],
    ['oversized', JSON.stringify({ a: 'x'.repeat(1_050_000) }), 413, /too large/],
  ])('sends %s JSON as a fail', async (_name, text, status, cause) => {
    const { body } = await app.http.post('/echo').type('json').send(text).expect(status);
    expect(body).toEqual(fail(expect.stringMatching(cause), body.data, status));
    expect(app.logs).toEqual([]);
  });

  it('answers a route declared as XML in JSON', async () => {
    const { headers } = await app.http.get('/xml').expect(412, fail('No XML', 'No XML', 412));
    expect(headers['content-type']).toMatch(/^application\/json/);
    expect(headers['content-disposition']).toBeUndefined();
  });

  it('answers in JSON when a type was set at run time, or by the reply', () =>
    run(app, (response) => {
      response.header('content-type', 'text/html');
      throw Jsend.fail('<b>', { headers: { 'Content-Type': 'text/html', 'Content-Length': 1 } });
    })
      .expect('content-type', /^application\/json/)
      .expect(412, { status: 'fail', data: '<b>', code: 412 }));

  it('answers when the handler set a header that cannot be written', async () => {
    const { body } = await run(app, (response) => {
      response.header('x-name', 'ファイル');
    }).expect(500);
    expect(body).toEqual(error(expect.stringContaining('x-name'), 'ERR_INVALID_CHAR'));
    expect(app.logs).toHaveLength(1);
  });

  it('logs and closes the connection when the response has begun', async () => {
    const reader = (await fetch(`${app.url}/partial`)).body.getReader();
    let text = '';
    const readAll = async () => {
      let part = await reader.read();
      while (!part.done) {
        text += Buffer.from(part.value);
        part = await reader.read();
      }
    };
    await expect(readAll()).rejects.toThrow('terminated');
    expect('chunk').toContain(text);
    expect(app.logs).toEqual([
      expect.objectContaining({ text: expect.stringContaining('Too late') }),
    ]);
  });
});

it('sends a refused upload as a fail', () => {
  @Controller()
  class UploadController {
    @Post() @UseInterceptors(FileInterceptor('file', { limits: { fileSize: 2 } })) upload() {}
  }
  return withApp('express', { controllers: [UploadController] }, ({ http }) =>
    http
      .post('/')
      .attach('file', Buffer.from('too long'), 'a.txt')
      .expect(413, fail('File too large', 'File too large', 413)),
  );
});
