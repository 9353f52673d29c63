import { once } from 'node:events';
import express from 'express';
import jsend from 'jsend';
import { createJsendClient, JsendTransportError } from 'nestjs-jsend/client';
import { rejection } from '../support/client.js';

describe('the client against other servers', () => {
  let handle;
  let server;
  let client;
  beforeAll(async () => {
    server = express()
      .use(jsend.middleware)
      .use((_request, response) => handle(response))
      .listen(0, '127.0.0.1');
    await once(server, 'listening');
    client = createJsendClient({ baseUrl: `http://127.0.0.1:${server.address().port}` });
  });
  afterAll(() => {
    server.closeAllConnections();
    server.close();
  });

  it('reads Express with the jsend package', async () => {
    handle = (response) => response.jsend.success({ id: 1 });
    expect(await client.get('/')).toEqual({ id: 1 });
    handle = (response) => response.jsend.fail({ title: 'required' });
    expect(await rejection(client.get('/'))).toMatchObject({
      name: 'JsendFailError',
      statusCode: 200,
      data: { title: 'required' },
    });
    handle = (response) =>
      response.status(503).jsend.error({ message: 'Down', code: 7, data: { db: false } });
    expect(await rejection(client.get('/'))).toMatchObject({
      name: 'JsendServerError',
      statusCode: 503,
      code: 7,
      message: 'Down',
      data: { db: false },
    });
  });

  const item = { status: 'success', data: 1 };
  it.each([
    [
      "a proxy's HTML",
      (response) => response.status(502).send('<h1>Bad Gateway</h1>'),
      { statusCode: 502, body: '<h1>Bad Gateway</h1>', cause: expect.anything() },
    ],
    [
      'other JSON',
      (response) => response.json({ ok: true }),
      { statusCode: 200, body: '{"ok":true}' },
    ],
    ['null', (response) => response.json(null), { statusCode: 200 }],
    ['no content', (response) => response.status(204).end(), { statusCode: 204 }],
    ['too few items', (response) => response.jsend.success([item]), { statusCode: 200 }],
    [
      'too many items',
      (response) => response.jsend.success([item, item, item]),
      { statusCode: 200 },
    ],
    [
      'an item that is not JSend',
      (response) => response.jsend.success([item, null]),
      { statusCode: 200 },
    ],
    [
      'half a body',
      (response) => response.write('{"status":', () => response.destroy()),
      { cause: expect.anything() },
    ],
    [
      'nothing',
      (response) => response.destroy(),
      { statusCode: undefined, cause: expect.anything() },
    ],
  ])('rejects every pending call, once, when it gets %s', async (_name, answer, expected) => {
    handle = jest.fn(answer);
    for (const error of await Promise.all(
      [client.actions.S.a(), client.actions.S.b()].map(rejection),
    )) {
      expect(error).toBeInstanceOf(JsendTransportError);
      expect(error).toMatchObject(expected);
    }
    expect(handle).toHaveBeenCalledTimes(1);
  });

  it('rejects every call when the headers function throws, and refuses wrong options', async () => {
    const { S } = createJsendClient({
      baseUrl: '',
      headers: () => Promise.reject('no token'),
    }).actions;
    expect(await Promise.all([S.a(), S.b()].map(rejection))).toEqual(['no token', 'no token']);
    expect(() => createJsendClient({})).toThrow('"baseUrl"');
    expect(() => createJsendClient({ baseUrl: '', maxCalls: 0 })).toThrow('"maxCalls"');
  });
});
