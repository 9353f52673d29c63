import { adapters, call, codes, success, useApp } from '../../support/app.js';
import { sleep, until } from '../../support/async.js';
import { post, postStreamed, statuses } from '../../support/batch.js';
import { answering, parts, pause, script, scripted, seen } from './real-requests.fixtures.js';

describe.each(adapters)('a real request on %s', (adapter) => {
  const app = useApp(adapter, {
    ...parts,
    jsend: { batch: { maxResponseBytes: 100_000 } },
    setup: (nest) => {
      nest.enableCors({ origin: true });
      scripted(nest);
    },
  });
  const send = (body, headers = {}) => app.http.post('/batch').set(headers).send(body).expect(200);

  const json = { 'content-type': 'application/json' };
  const fail = (statusCode, data) => ({ status: 'fail', data, code: statusCode, statusCode });
  it.each([
    ['text', answering(401, 'Sign in'), fail(401, 'Sign in')],
    ['nothing', answering(401), fail(401, 'Unauthorized')],
    ['JSON', answering(403, '{"why":"é"}', json), fail(403, { why: 'é' })],
    ['broken JSON', answering(403, '{', json), fail(403, '{')],
    [
      'a failure',
      answering(409, '{"status":"fail","data":1,"id":"mine"}'),
      { status: 'fail', data: 1, statusCode: 409 },
    ],
    ['a success that is a 401', answering(401, JSON.stringify(success(1))), fail(401, success(1))],
    [
      'a 503',
      answering(503, 'Later', { 'retry-after': '7' }),
      { ...fail(503, 'Later'), status: 'error', message: 'Service Unavailable', retryAfter: 7 },
    ],
    ['a redirect', answering(302, 'Go', { location: '/login' }), fail(403, 'Forbidden')],
    ['a cached list', answering(200, '[1]', json), success([1])],
    ['a cached envelope', answering(200, JSON.stringify(success(1), null, 2)), success(1)],
    [
      'pieces after early hints',
      (_request, response) => {
        response.writeEarlyHints({ link: '</a.css>; rel=preload' });
        response.write(Buffer.from('é').subarray(0, 1));
        response.write('a9', 'hex');
        response.end('!');
      },
      success('é!'),
    ],
    [
      'two answers',
      (request, response, next) => {
        answering(401, 'First')(request, response);
        response.end('Second');
        next();
      },
      fail(401, 'First'),
    ],
  ])('takes %s from middleware as its item', async (_name, middleware, item) => {
    script.onRoute = middleware;
    const stream = await postStreamed(app.url, [call('R.run'), call('S.me')]);
    expect(await stream.rest()).toEqual([{ ...item, index: 0 }, success({}, { index: 1 })]);
    expect([seen, stream.headers.location]).toEqual([[], undefined]);
  });

  it.each([
    [
      'throws',
      () => {
        throw new Error('Broken');
      },
      500,
    ],
    [
      'closes the socket',
      (request) => {
        request.socket.destroy();
      },
      'service_call_error',
    ],
    [
      'destroys the response',
      (_request, response) => {
        response.destroy(new Error('Broken'));
      },
      'service_call_error',
    ],
  ])('pays alone for middleware that %s', async (_name, middleware, code) => {
    script.onRoute = middleware;
    expect(codes(await app.batch([call('R.run'), call('S.me')]))).toEqual([code, 'success']);
    expect(seen).toEqual([]);
  });

  it('is cut off where middleware writes without end', async () => {
    script.onRoute = (_request, response) => {
      const timer = setInterval(() => response.write('x'.repeat(30_000)), 1);
      response.on('close', () => {
        clearInterval(timer);
        seen.push('closed');
      });
    };
    expect(codes(await app.batch([call('R.run')]))).toEqual(['response_too_large_error']);
    await until(() => seen.length === 1);
  });

  it('runs its method once if middleware passes it on twice', async () => {
    script.onRoute = (_request, _response, next) => {
      next();
      next();
    };
    await app.batch([call('R.run')]);
    expect(seen.length).toBeLessThanOrEqual(1);
  });

  it('starts no method once a guard has answered', async () => {
    expect(statuses(await app.batch([call('R.redirected')]))).toEqual([403]);
    expect(seen).toEqual([]);
  });

  it("keeps the batch's own headers, and sends each cookie once", async () => {
    let count = 0;
    const middleware = (request, response, next) => {
      response.setHeader('x-request-id', ++count).setHeader('set-cookie', `csrf=${count}`);
      if (request.url === '/r/run') response.setHeader('x-route', 'yes');
      next();
    };
    script.onRoute = middleware;
    script.onBatch = middleware;
    const { headers } = await send(Array(3).fill(call('R.run')), { origin: 'http://a.test' });
    expect(headers).toMatchObject({
      'x-request-id': '1',
      'x-route': 'yes',
      'set-cookie': ['csrf=4'],
      'access-control-allow-origin': 'http://a.test',
      vary: 'Origin',
    });
  });

  it('is finished and closed once, as middleware expects', async () => {
    script.onRoute = (request, response, next) => {
      for (const event of ['finish', 'close']) response.on(event, () => seen.push(event));
      request.on('close', () => pause.open());
      next();
    };
    await app.batch([call('R.run')]);
    await pause.opened;
    await until(() => seen.length === 3);
    expect(seen).toEqual(['ran', 'finish', 'close']);
  });

  it("has the answer of the route's filter", async () =>
    expect(await app.batch([call('R.filtered')])).toEqual([fail(418, { tea: true })]));

  it.each([7, '7', false, null, 'text', [1], { status: 'fail', data: 1 }])(
    'keeps %j as the data of a route that opts out',
    async (value) =>
      expect(await app.batch([call('R.bare', { body: { value } })])).toEqual([success(value)]),
  );

  it('is an error where the result is bytes', async () =>
    expect(statuses(await app.batch([call('R.bytes')]))).toEqual([500]));

  it('hears that the client has gone', async () => {
    const { hangUp } = post(app.url, [call('R.held'), call('R.run')]);
    await until(() => seen.includes('held'));
    hangUp();
    await until(() => seen.length === 3);
    await sleep(10);
    expect(seen).toEqual(['held', 'closed', 'AbortError']);
  });

  it('goes no further than its middleware once the client has gone', async () => {
    script.onRoute = (_request, response, next) => {
      seen.push('waiting');
      response.on('close', () => pause.open(next()));
    };
    const { hangUp } = post(app.url, [call('R.run')]);
    await until(() => seen.length > 0);
    hangUp();
    await pause.opened;
    await sleep(10);
    expect(seen).toEqual(['waiting']);
  });

  describe('with hooks and a short timeout', () => {
    const app = useApp(adapter, {
      ...parts,
      setup: scripted,
      jsend: {
        alwaysOk: true,
        onError: (exception, { call }) => seen.push(`${exception.message} in ${call?.action}`),
        batch: {
          timeoutMs: 200,
          aroundCall: async (run, { call, request }) => {
            if (call.id) seen.push([request.url, (await run()).status]);
            else await run();
          },
        },
      },
    });

    it('never starts a method after the timeout', async () => {
      script.onRoute = (request, _response, next) => {
        if (request.url !== '/r/run') return next();
        pause.opened.then(() => next());
      };
      const items = await app.batch([call('R.run'), call('R.slowGuard'), call('R.me')]);
      expect(statuses(items)).toEqual([504, 504, 200]);
      pause.open();
      await sleep(20);
      expect(seen).not.toContain('ran');
    });

    it('keeps the real status, and tells onError once', async () => {
      expect(statuses(await app.batch([call('R.conflict')]))).toEqual([409]);
      expect(seen).toEqual(['Taken in conflict']);
    });

    it('passes through aroundCall, also where middleware answers', async () => {
      script.onRoute = (request, response, next) =>
        request.url === '/r/run' ? answering(401)(request, response) : next();
      await app.batch([call('R.me', null, { id: 1 }), call('R.run', null, { id: 2 })]);
      expect(seen).toEqual([
        ['/r/me', 'success'],
        ['/r/run', 'fail'],
      ]);
    });
  });
});
