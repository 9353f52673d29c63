import { Controller, Head, Header, HttpException } from '@nestjs/common';
import createError from 'http-errors';
import { Jsend } from 'nestjs-jsend';
import { adapters, useApp } from '../../support/app.js';
import { raise, run, ScriptController } from '../../support/script.controller.js';

const errorWith = (props) => Object.assign(new Error('Text'), props);
const cached = { etag: '"v1"', 'cache-control': 'public, max-age=60' };
const challenge = { 'www-authenticate': 'Bearer realm="api"' };

@Controller('files')
class FilesController {
  @Head('sized') @Header('Content-Length', '1234') sized() {}
  @Head('missing') @Header('Content-Length', '1234') missing() {
    throw new HttpException('No file', 404);
  }
}

describe.each(adapters)('headers that a response keeps, on %s', (adapter) => {
  let passed;
  const app = useApp(adapter, {
    controllers: [ScriptController, FilesController],
    setup: (it) => it.use('/passed', (_request, _response, next) => next(passed)),
  });
  const passOn = (exception) => {
    passed = exception;
    return app.http.get('/passed');
  };
  const setAndThrow = (headers, exception) =>
    run(app, (response) => {
      for (const [name, value] of Object.entries(headers))
        app.app.getHttpAdapter().setHeader(response, name, value);
      throw exception;
    });

  it.each([301, 302, 304, 308])("keeps a handler's on a thrown %d", async (status) => {
    const headers = { ...cached, location: '/new' };
    const response = await setAndThrow(headers, new HttpException('Moved', status)).expect(status);
    expect(response.headers).toMatchObject(headers);
  });

  it('drops those of a body that a thrown redirect replaces', async () => {
    const content = { 'content-type': 'text/csv', 'content-length': '2' };
    const { body } = await setAndThrow(content, new HttpException('Moved', 301)).expect(301);
    expect(body).toMatchObject({ data: 'Moved' });
  });

  it("drops a handler's on a thrown 404", async () => {
    const set = { ...cached, 'content-range': 'bytes 0-1/9' };
    const { headers } = await setAndThrow(set, new HttpException('No', 404)).expect(404);
    expect(headers.etag).not.toBe(cached.etag);
    expect(headers['cache-control']).toBe('no-store');
    expect(headers).not.toHaveProperty('content-range');
  });

  it('keeps Content-Range on a 416, thrown or returned', async () => {
    const range = ['content-range', 'bytes */9'];
    await setAndThrow(Object.fromEntries([range]), new HttpException('No', 416))
      .expect(...range)
      .expect(416);
    for (const options of [{ statusCode: 416 }, { code: 416 }]) {
      await run(app, (response) => {
        app.app.getHttpAdapter().setHeader(response, ...range);
        return Jsend.fail('No', options);
      })
        .expect(...range)
        .expect(416);
    }
  });

  it.each([
    [401, challenge],
    [405, { allow: 'GET, HEAD' }],
    [429, { 'retry-after': '3' }],
    [500, { 'retry-after': '3' }],
    [503, { 'retry-after': '3' }],
  ])("sends those of middleware's %d", async (status, headers) => {
    for (const exception of [createError(status, { headers }), errorWith({ status, headers })])
      expect((await passOn(exception).expect(status)).headers).toMatchObject(headers);
  });

  it('sends those of http-errors from a handler too', () =>
    raise(app, createError(405, { headers: { Allow: 'POST' } }))
      .expect('allow', 'POST')
      .expect(405));

  it('leaves out one that cannot be sent', async () => {
    const given = { ...challenge, 'x-split': 'a\r\nb', 'no name': 'a', 'x-none': undefined };
    const { headers } = await passOn(createError(401, { headers: given })).expect(401);
    expect(headers).toMatchObject(challenge);
    expect(Object.keys(headers).join()).not.toMatch(/x-split|no name|x-none/);
  });

  const received = { ...challenge, date: 'today', 'set-cookie': 'upstream=1' };
  it.each([
    ["a client's error", () => errorWith({ status: 401, headers: received })],
    ['one that http-errors adopted', () => createError(401, errorWith({ headers: received }))],
    ['one with a response', () => errorWith({ status: 401, headers: challenge, response: {} })],
    [
      'an adopted one with a response',
      () => createError(401, { headers: challenge, response: {} }),
    ],
    ['one with Headers', () => createError(401, errorWith({ headers: new Headers(received) }))],
  ])("never sends an outgoing call's, from %s", async (_name, create) => {
    const { headers } = await passOn(create());
    expect(headers).not.toHaveProperty('www-authenticate');
    expect(headers).not.toHaveProperty('set-cookie');
  });

  it('keeps the Content-Length of a HEAD route that returns nothing, unless it fails', async () => {
    await app.http.head('/files/sized').expect('content-length', '1234').expect(200);
    const { headers } = await app.http.head('/files/missing').expect(404);
    expect(headers['content-length']).not.toBe('1234');
  });
});
