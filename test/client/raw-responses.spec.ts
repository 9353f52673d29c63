import { PassThrough, Readable } from 'node:stream';
import { All, Controller, Get, Header, Headers, Param, Res, StreamableFile } from '@nestjs/common';
import { Jsend } from 'nestjs-jsend';
import { createJsendClient } from 'nestjs-jsend/client';
import { adapters, success, useApp } from '../support/app.js';
import { rejection } from '../support/client.js';

const BYTES = Buffer.from([0, 255, 128, 10]);
const FAIL = { status: 'fail', data: 'A saved response' };
const raw = { raw: true };
let open;

@Controller()
class Routes {
  @All('bytes') bytes() {
    return new StreamableFile(BYTES);
  }
  @Get('csv') csv() {
    return new StreamableFile(Buffer.from('a,b'), { type: 'text/csv' });
  }
  @Get('saved') saved() {
    const options = { type: 'application/json', disposition: 'attachment' };
    return new StreamableFile(Buffer.from(JSON.stringify(FAIL)), options);
  }
  @Get('open') open() {
    open = new PassThrough();
    open.write('first');
    return new StreamableFile(open);
  }
  @Get('accept') @Header('x-total', '7') accept(@Headers('accept') accept) {
    return accept;
  }
  @Get('refused') @Header('content-disposition', 'attachment') refused() {
    throw Jsend.fail('No', { code: 'LOCKED', statusCode: 409 });
  }
  @Get('status/:code') status(@Param('code') code, @Res() response) {
    (response.raw ?? response).writeHead(Number(code), { etag: '"1"' }).end();
  }
}

describe.each(adapters)('responses with no envelope, on %s', (adapter) => {
  const app = useApp(adapter, { controllers: [Routes] });
  let client;
  let retry;
  beforeEach(() => {
    retry = jest.fn(() => false);
    client = createJsendClient({ baseUrl: app.url, retry });
  });

  it('gives the unread Response to each method under raw', async () => {
    const responses = await Promise.all([
      client.get('/bytes', raw),
      client.delete('/bytes', raw),
      client.request('GET', '/bytes', raw),
      ...['post', 'put', 'patch'].map((method) => client[method]('/bytes', {}, raw)),
    ]);
    for (const response of responses) {
      expect(Buffer.from(await response.arrayBuffer())).toEqual(BYTES);
    }
  });

  it('resolves before a download ends, and aborts it by the signal', async () => {
    const controller = new AbortController();
    const { body } = await client.get('/open', { ...raw, signal: controller.signal });
    const reader = body.getReader();
    expect(String(Buffer.from((await reader.read()).value))).toBe('first');
    controller.abort();
    expect(await rejection(reader.read())).toMatchObject({ name: 'AbortError' });
    open.end();
  });

  it('accepts any type under raw, and leaves JSON to be read', async () => {
    const response = await client.get('/accept', raw);
    expect([response.url, await response.json()]).toEqual([`${app.url}/accept`, success('*/*')]);
    expect(await (await client.get('/saved', raw)).json()).toEqual(FAIL);
  });

  it("makes no clone of a response whose body is one of Node's streams", async () => {
    const nodeFetch = async (url, init) =>
      Object.defineProperties(await fetch(url, init), {
        body: { value: new Readable() },
        clone: { value: undefined },
      });
    const response = await createJsendClient({ baseUrl: app.url, fetch: nodeFetch }).get(
      '/accept',
      raw,
    );
    expect([response.headers.get('x-total'), await response.json()]).toEqual(['7', success('*/*')]);
  });

  it('rejects a failure under raw, and asks whether to retry it', async () => {
    for (const call of [
      () => client.get('/refused', raw),
      () => client.request('GET', '/refused', raw),
    ]) {
      expect(await rejection(call())).toMatchObject({ name: 'JsendFailError', code: 'LOCKED' });
    }
    expect(await rejection(client.get('/status/502', raw))).toMatchObject({
      name: 'JsendTransportError',
      statusCode: 502,
    });
    expect(retry).toHaveBeenCalledTimes(3);
  });

  it('names raw only where it would help', async () => {
    const toCsv = createJsendClient({ baseUrl: app.url, batchPath: '/bytes' });
    const errors = await Promise.all(
      [
        client.get('/csv'),
        client.request('GET', '/csv'),
        client.get('/status/502'),
        toCsv.batch([]),
      ].map(rejection),
    );
    expect(errors.map(({ message }) => message.includes('"raw: true"'))).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect(errors[0]).toMatchObject({ name: 'JsendTransportError', body: 'a,b' });
  });

  it('gives the status code and the headers of a HEAD or a 304, with no retry', async () => {
    const head = await client.request('head', '/accept');
    expect(head).toMatchObject({ statusCode: 200, envelope: success(null) });
    expect(head.headers.get('x-total')).toBe('7');

    const unchanged = await client.request('GET', '/status/304');
    const response = await client.get('/status/304', raw);
    const error = await rejection(client.get('/status/304'));
    expect([unchanged.statusCode, response.status, error.statusCode]).toEqual([304, 304, 304]);
    for (const { headers } of [unchanged, response, error]) expect(headers.get('etag')).toBe('"1"');
    expect(retry).not.toHaveBeenCalled();
  });

  it.each([
    [404, 'fail', 'JsendFailError'],
    [503, 'error', 'JsendServerError'],
  ])(
    'reads a HEAD with status %i as the failure that a GET would be',
    async (statusCode, status, name) => {
      const path = `/status/${statusCode}`;
      expect(await client.request('HEAD', path)).toMatchObject({
        statusCode,
        envelope: { status },
      });
      expect(await rejection(client.request('HEAD', path, raw))).toMatchObject({
        name,
        statusCode,
      });
    },
  );
});

describe.each(adapters)('raw under alwaysOk, on %s', (adapter) => {
  const app = useApp(adapter, { jsend: { alwaysOk: true }, controllers: [Routes] });

  it('does not take a failure for the download', async () => {
    const client = createJsendClient({ baseUrl: app.url });
    expect(await rejection(client.get('/refused', raw))).toMatchObject({
      name: 'JsendFailError',
      data: 'No',
    });
    expect(await (await client.get('/csv', raw)).text()).toBe('a,b');
  });
});
