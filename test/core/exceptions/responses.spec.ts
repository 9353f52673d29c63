import { Controller, Get, Header, UseGuards } from '@nestjs/common';
import { Jsend } from 'nestjs-jsend';
import { adapters, useApp } from '../../support/app.js';
import { raise, run, ScriptController } from '../../support/script.controller.js';

const guard = (answer) =>
  UseGuards({
    canActivate(context) {
      answer(context.switchToHttp().getResponse());
      return false;
    },
  });

@Controller()
class PagesController {
  @Get('cached')
  @Header('Cache-Control', 'public, max-age=86400')
  cached() {
    throw new Error('Down');
  }

  @Get('redirected')
  @guard((response) => response.status(302).redirect('/login'))
  redirected() {}

  @Get('unfinished')
  @guard((response) => (response.raw ?? response).writeHead(302, { location: '/login' }))
  unfinished() {}

  @Get('answered')
  @guard((response) => (response.raw ?? response).writeHead(401).end('Sign in'))
  answered() {}
}

describe.each(adapters)('a failure on %s', (adapter) => {
  const onError = jest.fn();
  const app = useApp(adapter, {
    controllers: [PagesController, ScriptController],
    jsend: { onError },
  });
  const failAfterSetting = (name, value, options) =>
    run(app, (response) => {
      response.header(name, value);
      throw Jsend.fail(null, options);
    }).expect(412);

  it("does not inherit a success's @Header('Cache-Control')", () =>
    app.http.get('/cached').expect('cache-control', 'no-store').expect(500));

  it.each([
    ['cdn-cache-control', 'max-age=60'],
    ['surrogate-control', 'max-age=60'],
    ['x-accel-expires', '60'],
    ['expires', 'Fri, 01 Jan 2100 00:00:00 GMT'],
  ])('does not inherit %s', async (name, value) => {
    const { headers } = await failAfterSetting(name, value).expect('cache-control', 'no-store');
    expect(headers[name]).toBeUndefined();
  });

  it.each([
    ['etag', '"v1"'],
    ['last-modified', 'Mon, 01 Jan 2024 00:00:00 GMT'],
  ])('does not claim the %s of the success', async (name, value) => {
    expect((await failAfterSetting(name, value)).headers[name]).not.toBe(value);
  });

  it.each([
    ['cache-control', 'private, no-cache, max-age=0'],
    ['expires', '0'],
  ])('keeps a %s that grants no lifetime', (name, value) =>
    failAfterSetting(name, value).expect(name, value),
  );

  it('is cacheable if its reply says so', () =>
    failAfterSetting('cache-control', 's-maxage=600', {
      headers: { 'Cache-Control': 'max-age=5' },
    }).expect('cache-control', 'max-age=5'));

  it.each([
    ['/redirected', 302],
    ['/unfinished', 302],
    ['/answered', 401],
  ])('is not logged when a guard has answered (%s)', async (path, status) => {
    await app.http.get(path).expect(status);
    expect(app.logs).toEqual([]);
  });

  it('gives onError an Error for a reply with a cause, so that reporters follow it', async () => {
    const cause = new Error('Disk full');
    const reply = Jsend.error('Not saved', { cause, code: 'E', data: 1, logMessage: 'note' });
    await raise(app, reply).expect(500);
    const [told] = onError.mock.lastCall;
    expect(told).toBeInstanceOf(Error);
    expect(told.cause).toBe(cause);
    expect({ ...told, message: told.message }).toEqual({ ...reply });
    expect(told.logMessage).toBe('note');
    expect(JSON.stringify(told)).toBe(JSON.stringify(reply));
  });

  it('gives onError any other reply as it is', async () => {
    const reply = Jsend.error('Not saved');
    await raise(app, reply);
    expect(onError.mock.lastCall[0]).toBe(reply);
  });
});
