import { Readable } from 'node:stream';
import { Action, ActionService } from 'nestjs-jsend';
import { createJsendClient } from 'nestjs-jsend/client';
import { adapters, call, useApp } from '../support/app.js';
import { recordingFetch, rejection } from '../support/client.js';

@ActionService('S')
class Service {
  @Action({ unchecked: true }) echo(args) {
    return args;
  }
}

/** Like React Native's AbortController, whose signal has no `reason`. */
function oldAbortController() {
  const controller = new AbortController();
  Object.defineProperty(controller.signal, 'reason', { value: undefined });
  return controller;
}

/** Like undici's FormData, which has private fields and does not extend the global class. */
class OtherFormData {
  get [Symbol.toStringTag]() {
    return 'FormData';
  }
}

describe.each(adapters)('the client on other platforms, against %s', (adapter) => {
  const app = useApp(adapter, { providers: [Service] });
  const connect = (options) => createJsendClient({ baseUrl: app.url, stream: true, ...options });
  const echoBoth = ({ actions: { S } }) => Promise.all([S.echo('€'), S.echo(2)]);

  it.each(['TextDecoder', 'TextEncoder'])('streams with no %s', async (name) => {
    const original = globalThis[name];
    delete globalThis[name];
    try {
      expect(await echoBoth(connect())).toEqual(['€', 2]);
    } finally {
      globalThis[name] = original;
    }
  });

  it("streams through a fetch whose body is one of Node's streams, as node-fetch's is", async () => {
    const nodeFetch = async (url, init) =>
      Object.defineProperty(await fetch(url, init), 'body', { value: new Readable() });
    expect(await echoBoth(connect({ fetch: nodeFetch }))).toEqual(['€', 2]);
  });

  const never = () => new Promise(() => {});
  it.each([
    ['before the call', () => ({})],
    [
      'in headers',
      (abort) => ({
        headers: () => {
          abort();
          return never();
        },
      }),
    ],
    [
      'in fetch',
      (abort) => ({
        fetch: () => {
          abort();
          return never();
        },
      }),
    ],
    [
      'in retry',
      (abort) => ({
        fetch: () => Promise.reject(),
        retry: () => {
          abort();
          return never();
        },
      }),
    ],
  ])('rejects with an AbortError for an abort with no reason %s', async (when, optionsWith) => {
    for (const send of [
      (client, options) => client.actions.S.echo(1, options),
      (client, options) => client.get('/', options),
      (client, options) => client.request('GET', '/', options),
      (client, options) => client.batch([call('S.echo')], options),
    ]) {
      const controller = oldAbortController();
      if (when === 'before the call') controller.abort();
      const client = connect(optionsWith(() => controller.abort()));
      const error = await rejection(send(client, { signal: controller.signal }));
      expect(error).toBeInstanceOf(Error);
      expect(error.name).toBe('AbortError');
    }
  });

  it.each([
    ['ReadableStream', new ReadableStream()],
    ['stream', Readable.from(['a'])],
    ['FormData', new OtherFormData()],
    ['Map', new Map([['a', 1]])],
    ['Promise', Promise.resolve({ a: 1 })],
  ])('refuses a %s as a body or as arguments, and sends nothing', async (kind, value) => {
    const fetch = recordingFetch();
    const client = connect({ fetch });
    const errors = await Promise.all(
      [
        client.post('/', value),
        client.request('PUT', '/', { body: value }),
        client.actions.S.echo(value),
        client.batch([call('S.echo', value)]),
      ].map(rejection),
    );
    for (const error of errors) {
      expect(error).toBeInstanceOf(TypeError);
      expect(error.message).toMatch(`This ${kind} cannot be sent.`);
    }
    expect(fetch.sent).toEqual([]);
  });

  it('still sends an empty object, an instance and a date', async () => {
    const { echo } = connect().actions.S;
    const values = [{}, Object.create(null), new (class {})(), new Date(0)];
    expect(await Promise.all(values.map((value) => echo(value)))).toEqual([
      {},
      {},
      {},
      '1970-01-01T00:00:00.000Z',
    ]);
  });
});
