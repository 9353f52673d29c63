import { All, Controller, Get, Header, Headers, Req, Res } from '@nestjs/common';
import { MutationObserver, QueryClient } from '@tanstack/query-core';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { createJsendClient, JsendFailError, JsendServerError } from 'nestjs-jsend/client';
import { adapters, call, success, useApp } from '../support/app.js';
import { recordingFetch, rejection } from '../support/client.js';

@ActionService('S')
class Service {
  @Action() tenant(@Headers() headers) {
    return `${headers['x-tenant']} ${headers['x-shared']}`;
  }
  @Action({ unchecked: true }) echo(args) {
    return args;
  }
  @Action({ unchecked: true }) fail({ code }) {
    throw Jsend.fail({ left: 0 }, { code });
  }
  @Action() boom() {
    throw Jsend.error('Down', { code: 'SOLD_OUT' });
  }
}

@Controller()
class Routes {
  @All('echo') @Header('x-trace', 'echo') echo(@Req() { method, url, body, headers }) {
    return { method, url, body, tenant: headers['x-tenant'] };
  }
  @Get('fail') @Header('x-trace', 'fail') fail() {
    return Jsend.fail('No', { statusCode: 409 });
  }
  @Get('error') @Header('x-trace', 'error') error() {
    return Jsend.error('Down');
  }
  @Get('html') html(@Res() response) {
    (response.raw ?? response).writeHead(502, { 'x-trace': 'html' }).end('<p>');
  }
}

describe.each(adapters)('the client on %s', (adapter) => {
  const app = useApp(adapter, { providers: [Service], controllers: [Routes] });
  let client;
  let sent;
  beforeEach(() => {
    const fetch = recordingFetch();
    ({ sent } = fetch);
    client = createJsendClient({
      baseUrl: app.url,
      fetch,
      headers: { 'x-tenant': 'default', 'x-shared': 'shared' },
    });
  });

  it('sends calls together only if their headers are the same, in any order or case', async () => {
    const { tenant } = client.actions.S;
    const headers = [
      { 'x-tenant': 'a', 'x-other': '1' },
      undefined,
      { 'x-tenant': 'b' },
      { 'X-Other': '1', 'X-Tenant': 'a' },
      {},
    ];
    expect(await Promise.all(headers.map((headers) => tenant(undefined, { headers })))).toEqual(
      ['a', 'default', 'b', 'a', 'default'].map((name) => `${name} shared`),
    );
    expect(sent.map(({ calls }) => calls.length)).toEqual([2, 2, 1]);
  });

  it("reads a call's headers when it is made, and refuses a bad one for that call alone", async () => {
    const { tenant } = client.actions.S;
    const headers = { 'x-tenant': 'a' };
    const first = tenant(undefined, { headers });
    headers['x-tenant'] = 'b\nc';
    expect(await Promise.all([first, rejection(tenant(undefined, { headers }))])).toEqual([
      'a shared',
      expect.objectContaining({ name: 'TypeError' }),
    ]);
  });

  it('sends the headers of an explicit batch as headers', async () => {
    expect(
      await client.batch([call('S.tenant')], { parallel: true, headers: { 'x-tenant': 'a' } }),
    ).toEqual([success('a shared')]);
  });

  it('gives the whole answer to request(), of any kind', async () => {
    const options = { body: { a: 1 }, query: { b: 2 }, headers: { 'x-tenant': 'c' } };
    const answers = await Promise.all([
      client.request('patch', '/echo', options),
      client.request('GET', '/fail'),
      client.request('GET', '/error'),
    ]);
    expect(
      answers.map((answer) => ({ ...answer, headers: answer.headers.get('x-trace') })),
    ).toEqual([
      {
        envelope: success({ method: 'PATCH', url: '/echo?b=2', body: { a: 1 }, tenant: 'c' }),
        statusCode: 200,
        headers: 'echo',
      },
      {
        envelope: expect.objectContaining({ status: 'fail', data: 'No' }),
        statusCode: 409,
        headers: 'fail',
      },
      { envelope: expect.objectContaining({ status: 'error' }), statusCode: 500, headers: 'error' },
    ]);
  });

  it('rejects request() when there is no envelope, or on an abort', async () => {
    expect(await rejection(client.request('GET', '/html'))).toMatchObject({
      name: 'JsendTransportError',
      body: '<p>',
    });
    expect(
      await rejection(client.request('GET', '/echo', { signal: AbortSignal.abort('stop') })),
    ).toBe('stop');
  });

  it("puts the response's headers on each class of error", async () => {
    const errors = await Promise.all(
      ['/fail', '/error', '/html'].map((path) => rejection(client.get(path))),
    );
    expect(errors.map(({ name, headers }) => [name, headers.get('x-trace')])).toEqual([
      ['JsendFailError', 'fail'],
      ['JsendServerError', 'error'],
      ['JsendTransportError', 'html'],
    ]);
    const ofCall = await rejection(client.actions.S.boom());
    expect(ofCall.headers.get('content-type')).toMatch('application/json');
    expect([...new JsendFailError({ status: 'fail', data: 1 }, 400).headers]).toEqual([]);
  });

  it('knows a fail by its code', async () => {
    const { fail, boom } = client.actions.S;
    const [named, numbered, error] = await Promise.all(
      [fail({ code: 'SOLD_OUT' }), fail({ code: 404 }), boom()].map(rejection),
    );
    expect([
      fail.isFail(named, 'SOLD_OUT'),
      fail.isFail(numbered, 404),
      fail.isFail(numbered, '404'),
    ]).toEqual([true, true, true]);
    expect(error).toBeInstanceOf(JsendServerError);
    for (const other of [numbered, error, { code: 'SOLD_OUT' }, null]) {
      expect(fail.isFail(other, 'SOLD_OUT')).toBe(false);
    }
  });

  it("is TanStack Query's mutationFn as it is, and sends none of its context", async () => {
    const mutation = new MutationObserver(new QueryClient(), {
      mutationFn: client.actions.S.echo,
      meta: { private: true },
      gcTime: 0,
    });
    expect(await mutation.mutate({ sku: 'a' })).toEqual({ sku: 'a' });
    expect(sent[0].calls).toEqual([call('S.echo', { sku: 'a' })]);
  });
});
