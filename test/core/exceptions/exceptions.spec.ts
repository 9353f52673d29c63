import { createServer } from 'node:http';
import {
  BadRequestException,
  ConflictException,
  HttpException,
  NotFoundException,
  ServiceUnavailableException,
} from '@nestjs/common';
import axios from 'axios';
import { Fail, Jsend, JsendErrorException, JsendFailException } from 'nestjs-jsend';
import { adapters, onNest12, useApp } from '../../support/app.js';
import { raise, run, ScriptController } from '../../support/script.controller.js';
import {
  error,
  fail,
  FaultsController,
  MiddlewareModule,
  Refused,
  Taken,
} from './exceptions.fixtures.js';

class RefusedChild extends Refused {}
@Fail({ code: 'NAME_TAKEN' })
class NameTaken extends Taken {}
@Fail()
class MarkedHttp extends ServiceUnavailableException {}
class Quota extends JsendFailException {
  code = 'QUOTA';
}

const withProps = (error, props) => Object.assign(error, props);
const HIDDEN = 'Internal server error';

describe.each(adapters)('exceptions on %s', (adapter) => {
  const controllers = [ScriptController, FaultsController];
  const app = useApp(adapter, {
    controllers,
    imports: [MiddlewareModule],
    setup: (app) => app.enableCors(),
  });

  it.each([
    ['@Fail', new Refused('No'), 412, fail('No', 'No', 412)],
    ['a subclass', new RefusedChild('No'), 412, fail('No', 'No', 412)],
    [
      '@Fail with data',
      withProps(new Refused('No'), { data: { a: 1 }, code: 7 }),
      412,
      fail({ a: 1 }, 'No', 7),
    ],
    ['@Fail with falsy data', withProps(new Refused('No'), { data: 0 }), 412, fail(0, 'No', 412)],
    [
      '@Fail with a status as code',
      withProps(new Refused('No'), { code: '404' }),
      404,
      fail('No', 'No', '404'),
    ],
    ['@Fail with no message', new Taken(), 409, fail('Conflict', 'Conflict', 'TAKEN')],
    [
      '@Fail with both codes',
      withProps(new Taken('No'), { code: 401 }),
      409,
      fail('No', 'No', 401),
    ],
    ['@Fail on a marked class', new NameTaken('No'), 409, fail('No', 'No', 'NAME_TAKEN')],
    ['@Fail on an HttpException', new MarkedHttp('No'), 503, fail('No', 'No', 503)],
    [
      'JsendFailException',
      new JsendFailException({ a: 1 }),
      412,
      { status: 'fail', data: { a: 1 }, code: 412 },
    ],
    [
      'its subclass',
      new Quota(1, { message: 'Full', statusCode: 429 }),
      429,
      fail(1, 'Full', 'QUOTA'),
    ],
    ['a 4xx', new NotFoundException('No post'), 404, fail('No post', 'No post', 404)],
    ['a bare 4xx', new NotFoundException(), 404, fail('Not Found', 'Not Found', 404)],
    ['a 4xx with a string body', new HttpException('Tea', 418), 418, fail('Tea', 'Tea', 418)],
    [
      'a 4xx with a list',
      new BadRequestException(['a', 'b']),
      400,
      fail(['a', 'b'], 'Bad Request', 400),
    ],
    [
      'a 4xx with a field map',
      new BadRequestException({ statusCode: 400, error: 'Bad', message: { a: ['x'] } }),
      400,
      fail({ a: ['x'] }, 'Bad', 400),
    ],
    [
      'a 4xx with its own body',
      new ConflictException({ id: 1 }),
      409,
      fail({ id: 1 }, 'Conflict', 409),
    ],
    [
      'a 4xx around an Error',
      new ConflictException(withProps(new Error('x'), { sql: 'x' })),
      409,
      fail('Conflict', 'Conflict', 409),
    ],
  ])('sends %s as a fail, unlogged', async (_name, exception, status, body) => {
    await raise(app, exception).expect(status, body);
    expect(app.logs).toEqual([]);
  });

  const unreadable = new Proxy(
    {},
    {
      get(_target, key) {
        if (key !== 'then') throw new Error('trap');
      },
    },
  );
  it.each([
    ['an Error', new Error('Boom'), 500, error('Boom', 500)],
    [
      'its properties',
      withProps(new Error('Dup'), { code: 11000, data: [1] }),
      500,
      error('Dup', 11000, { data: [1] }),
    ],
    [
      'a string code',
      withProps(new Error('X'), { code: 'CUSTOM.CODE' }),
      500,
      error('X', 'CUSTOM.CODE'),
    ],
    ['code 401', withProps(new Error('X'), { code: 401 }), 401, error('X', 401)],
    ["code '401'", withProps(new Error('X'), { code: '401' }), 401, error('X', '401')],
    ['code 200', withProps(new Error('X'), { code: 200 }), 500, error('X', 200)],
    ['an object as code', withProps(new Error('X'), { code: {} }), 500, error('X', 500)],
    [
      'a bare status',
      withProps(new Error('X'), { status: 404, statusCode: 404 }),
      500,
      error('X', 500),
    ],
    ['a 5xx', new ServiceUnavailableException('Later'), 503, error('Later', 503)],
    [
      'a 5xx with a body',
      new ServiceUnavailableException({ db: 'down' }),
      503,
      error('Service Unavailable', 503, { data: { db: 'down' } }),
    ],
    ['an impossible status', new HttpException('X', 1000), 500, error('X', 500)],
    [
      'JsendErrorException',
      new JsendErrorException('X', { code: 'E', data: null }),
      500,
      error('X', 'E', { data: null }),
    ],
    ['a string', 'oops', 500, error('oops', 500)],
    ['a plain object', { message: 'M', statusCode: 404 }, 500, error('M', 500)],
    ['null', null, 500, error(HIDDEN, 500)],
    ['undefined', undefined, 500, error(HIDDEN, 500)],
    ['a symbol', Symbol('s'), 500, error(HIDDEN, 500)],
    ['an object with no prototype', Object.create(null), 500, error(HIDDEN, 500)],
    [
      'an unreadable object',
      unreadable,
      500,
      error('The exception could not be sent. Error: trap', 500),
    ],
    [
      'unsendable data',
      withProps(new Refused('No'), { data: 1n }),
      500,
      error(
        'The exception could not be sent. TypeError: Do not know how to serialize a BigInt',
        500,
      ),
    ],
  ])('sends %s as an error, logged once', async (_name, exception, status, body) => {
    await raise(app, exception).expect(status, body);
    expect(app.logs.map(({ level }) => level)).toEqual(['error']);
  });

  onNest12("takes Nest's errorCode", () =>
    raise(app, new NotFoundException('No', { errorCode: 'NO_POST' })).expect(
      404,
      fail('No', 'No', 'NO_POST'),
    ),
  );

  it('logs the stack and every cause, even in a cycle', async () => {
    const inner = new Error('inner');
    inner.cause = new Error('outer', { cause: inner });
    await raise(app, inner.cause);
    expect(app.logs[0].text).toMatch(
      /GET \/script 500 .*outer[^]*exceptions\.spec[^]*Caused by: Error: inner/,
    );
  });

  it("keeps a client's text on one line of the log", async () => {
    await raise(app, new Error('a\n[Nest] forged\u001b[2J\n    at forged (x.js:1:1)'));
    expect(app.logs[0].text).not.toMatch(/^(\[Nest\]| +at) forged/m);
    expect(app.logs[0].text).toContain('a\\u000a[Nest] forged\\u001b');
  });

  describe('an outgoing call', () => {
    const upstream = createServer((_request, response) => {
      response.writeHead(401, { 'x-upstream': 'secret' }).end('{"error":"secret"}');
    });
    let failure;
    beforeAll(async () => {
      await new Promise((resolve) => upstream.listen(0, '127.0.0.1', resolve));
      const url = `http://127.0.0.1:${upstream.address().port}/?key=secret`;
      failure = await axios
        .get(url, { proxy: false, headers: { authorization: 'secret' } })
        .catch((error) => error);
      upstream.close();
    });

    it('is a 500 that relays and logs nothing of the other side', async () => {
      expect(failure.response.status).toBe(401);
      const { headers } = await raise(app, failure).expect(
        500,
        error('An outgoing request failed', 'ERR_BAD_REQUEST'),
      );
      expect(headers['x-upstream']).toBeUndefined();
      expect(app.logs).toHaveLength(1);
      expect(JSON.stringify(app.logs)).not.toContain('secret');
    });

    it('does not take its status from a code, nor log a URL with credentials', async () => {
      const props = { code: 404, data: 'secret', response: { statusCode: 404 } };
      await raise(
        app,
        withProps(new Error('GET https://u:secret@h.test/p?key=secret'), props),
      ).expect(500, error('An outgoing request failed', 500));
      expect(app.logs[0].text).toContain('https://h.test/p');
      expect(app.logs[0].text).not.toContain('secret');
    });

    it('leaks nothing as the data or cause of a reply', async () => {
      const reply = Jsend.error('Failed', { data: { failure }, cause: failure });
      const body = error('Failed', 500, { data: { failure: { name: 'AxiosError' } } });
      await raise(app, reply).expect(500, body);
      await run(app, () => reply).expect(500, body);
      expect(JSON.stringify(app.logs)).not.toContain('secret');
    });
  });

  describe('with exposeErrors off', () => {
    const hidden = useApp(adapter, { controllers, jsend: { exposeErrors: false } });

    it.each([
      [withProps(new Error('SQL'), { code: 'E', data: 1 }), error(HIDDEN, 'E')],
      ['a string', error(HIDDEN, 500)],
      [withProps(new Refused('No'), { data: 1n }), error(HIDDEN, 500)],
      [withProps(new Error('Shown'), { expose: true, data: 1 }), error('Shown', 500, { data: 1 })],
      [new HttpException('Chosen', 500), error('Chosen', 500)],
      [Jsend.error('Chosen'), error('Chosen', 500)],
    ])('sends only what was meant for clients (%#)', (exception, body) =>
      raise(hidden, exception).expect(500, body),
    );
  });
});
