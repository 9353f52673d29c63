import fastifyCookie from '@fastify/cookie';
import { Controller, Delete, Get, Param, Put, Req, Res } from '@nestjs/common';
import cookieParser from 'cookie-parser';
import Cookies from 'cookies';
import { Action, ActionService } from 'nestjs-jsend';
import supertest from 'supertest';
import { call, codes, success, useApp } from '../../support/app.js';
import { gate } from '../../support/async.js';
import { dataOf, postStreamed } from '../../support/batch.js';

const secret = 'A secret that is long enough for all of them.';
const namesIn = (headers) => (headers['set-cookie'] ?? []).map((line) => line.split('=')[0]);

describe.each([
  {
    name: 'cookie-parser',
    adapter: 'express',
    setup: (app) => app.use(cookieParser(secret)),
    write: (_request, response, key) => response.cookie(key, 'yes', { signed: true }),
    read: (request, key) => request.signedCookies[key],
  },
  {
    name: 'cookies',
    adapter: 'express',
    write: (request, response, key) => new Cookies(request, response).set(key, 'yes'),
    read: (request, key) => new Cookies(request).get(key),
  },
  {
    name: '@fastify/cookie',
    adapter: 'fastify',
    setup: (app) => app.register(fastifyCookie, { secret }),
    write: (_request, reply, key) => reply.setCookie(key, 'yes', { signed: true, path: '/' }),
    read: (request, key) =>
      request.cookies[key] && request.unsignCookie(request.cookies[key]).value,
  },
])('$name', ({ adapter, setup, write, read }) => {
  const held = gate();

  @ActionService('S')
  class Service {
    @Action({ unchecked: true }) set(key, @Req() request, @Res({ passthrough: true }) response) {
      write(request, response, key);
    }
    @Action({ unchecked: true }) get(key, @Req() request) {
      return read(request, key);
    }
    @Action() wait() {
      return held.opened;
    }
  }

  @ActionService('R')
  @Controller('cookies/:key')
  class Routes {
    @Action() @Put() set(@Param('key') key, @Req() request, @Res({ passthrough: true }) response) {
      write(request, response, key);
    }
    @Action() @Get() get(@Param('key') key, @Req() request) {
      return read(request, key);
    }
    @Action() @Delete() clear(@Param('key') key, @Res({ passthrough: true }) response) {
      response.clearCookie(key);
    }
  }

  const jsend = { batch: { transaction: (run) => run() } };
  const app = useApp(adapter, { jsend, setup, providers: [Service], controllers: [Routes] });
  const a = call('S.set', 'a');
  const b = call('S.set', 'b');

  it.each([false, true])("sends each call's cookie (atomic: %s)", async (atomic) => {
    const browser = supertest.agent(app.url);
    const { headers } = await browser.post('/batch').send({ atomic, requests: [a, b] });
    expect(namesIn(headers)).toEqual(['a', 'b']);
    const { body } = await browser.post('/batch').send([call('S.get', 'b')]);
    expect(body.data).toEqual([success('yes')]);
  });

  it('drops the cookie of a call that is rolled back', async () => {
    const requests = [a, call('S.missing')];
    const { headers, body } = await app.http.post('/batch').send({ atomic: true, requests });
    expect(codes(body.data)).toEqual(['call_rolled_back_error', 'action_not_found_error']);
    expect(namesIn(headers)).toEqual([]);
  });

  const onRoute = (name, key) => call(`R.${name}`, { params: { key } });

  it.each([false, true])(
    'shows a route the cookies of earlier calls (atomic: %s)',
    async (atomic) => {
      const browser = supertest.agent(app.url);
      await browser.put('/cookies/old');
      const reads = ['old', 'a', 'b'].map((key) => onRoute('get', key));
      const requests = [onRoute('get', 'a'), a, onRoute('set', 'b'), ...reads];
      const { headers, body } = await browser.post('/batch').send({ atomic, requests });
      expect(dataOf(body.data)).toEqual([null, null, null, 'yes', 'yes', 'yes']);
      expect(namesIn(headers).toSorted()).toEqual(['a', 'b']);
      await browser.get('/cookies/b').expect(200, success('yes'));
    },
  );

  it('hides a cookie that an earlier call has cleared', async () => {
    const browser = supertest.agent(app.url);
    await browser.put('/cookies/a');
    const requests = ['get', 'clear', 'get'].map((name) => onRoute(name, 'a'));
    const { body } = await browser.post('/batch').send(requests);
    expect(body.data).toEqual([success('yes'), success(null), success(null)]);
    await browser.get('/cookies/a').expect(200, success(null));
  });

  it.each([
    ['a route clears what a service set', [a, onRoute('clear', 'a')], null],
    ['a service sets what a route cleared', [onRoute('clear', 'a'), a], 'yes'],
  ])('lets the later call decide when %s', async (_title, requests, value) => {
    const browser = supertest.agent(app.url);
    await browser.post('/batch').send(requests).expect(200);
    await browser.get('/cookies/a').expect(200, success(value));
  });

  it("drops a route's cookie when its call is rolled back", async () => {
    const requests = [onRoute('set', 'a'), call('S.missing')];
    const { headers, body } = await app.http.post('/batch').send({ atomic: true, requests });
    expect(codes(body.data)).toEqual(['call_rolled_back_error', 'action_not_found_error']);
    expect(namesIn(headers)).toEqual([]);
  });

  it('logs a cookie that is too late for a stream', async () => {
    const stream = await postStreamed(app.url, [a, call('S.wait'), b]);
    held.open();
    expect(codes(await stream.rest())).toEqual(['success', 'success', 'success']);
    expect(namesIn(stream.headers)).toEqual(['a']);
    expect(app.logs).toMatchObject([{ text: expect.stringContaining('set-cookie of S.set') }]);
  });
});
