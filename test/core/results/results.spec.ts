import { Controller, Get, HttpCode, Res, UseInterceptors } from '@nestjs/common';
import { defineResponses, Jsend, JsendInterceptor, Respond } from 'nestjs-jsend';
import { EMPTY, of } from 'rxjs';
import { adapters, success, useApp } from '../../support/app.js';
import { run, ScriptController } from '../../support/script.controller.js';

const R = defineResponses({
  POSTS: {
    CREATED: { status: 'success', message: 'Post added.', statusCode: 201 },
    LOCKED: {
      status: 'error',
      message: 'Post is locked.',
      statusCode: 423,
      optional: { help: '/docs' },
    },
  },
});

@Controller()
class RoutesController {
  @Get('accepted') @HttpCode(202) accepted() {
    return 'queued';
  }
  @Get('gone') @HttpCode(410) gone() {
    return { id: 1 };
  }
  @Get('twice') @UseInterceptors(JsendInterceptor) twice() {
    return 1;
  }
  @Get('respond') @Respond(R.POSTS.CREATED) respond() {
    return { id: 1 };
  }
  @Get('respond/void') @Respond(R.POSTS.CREATED) respondVoid() {}
  @Get('respond/reply') @Respond(R.POSTS.CREATED) respondReply() {
    return Jsend.fail('no');
  }
  @Get('respond/status') @Respond(R.POSTS.CREATED) respondStatus(
    @Res({ passthrough: true }) response,
  ) {
    response.status(409);
    return 'taken';
  }
}

describe.each(adapters)('results on %s', (adapter) => {
  const app = useApp(adapter, { controllers: [ScriptController, RoutesController] });

  it.each([
    [0],
    [false],
    [''],
    [[]],
    [null],
    ['text'],
    [{ id: 1 }],
    [{ status: 'fail', data: 1 }],
    [{ jsendReply: 'x', status: 'error' }],
  ])('wraps %j as it is', (value) =>
    run(app, () => value)
      .expect('content-type', /^application\/json/)
      .expect(200, success(value)),
  );

  it('keeps the data key when toJSON gives nothing', async () => {
    const nothing = { toJSON() {} };
    await run(app, () => nothing).expect(200, success(null));
    await run(app, () => Jsend.fail(nothing)).expect(412, {
      status: 'fail',
      data: null,
      code: 412,
    });
  });

  it('turns undefined into null', () => run(app, () => undefined).expect(200, success(null)));
  it('waits for a promise', () => run(app, async () => 1).expect(200, success(1)));
  it('sends the last value of an observable', () =>
    run(app, () => of(Jsend.fail('early'), 2)).expect(200, success(2)));
  it('takes an empty observable as no result', () =>
    run(app, () => EMPTY).expect(200, success(null)));
  it('wraps a request once', () => app.http.get('/twice').expect(200, success(1)));

  it("keeps Nest's status", async () => {
    await run(app, () => 1, 'post').expect(201, success(1));
    await app.http.get('/accepted').expect(202, success('queued'));
  });

  it('wraps a result whose type is application/json', () =>
    run(app, (response) => {
      response.header('content-type', 'Application/JSON; charset=utf-8');
    }).expect(200, success(null)));

  it('lets a status that the handler set decide the kind', async () => {
    const withStatus = (status) =>
      run(app, (response) => {
        response.status(status);
        return { why: 1 };
      });
    await withStatus(207).expect(207, success({ why: 1 }));
    await withStatus(404).expect(404, { status: 'fail', data: { why: 1 }, code: 404 });
    await withStatus(503).expect(503, {
      status: 'error',
      message: 'Service Unavailable',
      data: { why: 1 },
      code: 503,
    });
    await app.http.get('/gone').expect(410, { status: 'fail', data: { id: 1 }, code: 410 });
  });

  const cycle = {};
  cycle.self = cycle;
  it.each([
    ['a BigInt', { n: 1n }, /BigInt/],
    ['a cycle', cycle, /circular/],
    ['a function', () => 1, /function cannot be sent/],
    ['a symbol', Symbol('x'), /symbol cannot be sent/],
    ['a reply around a buffer', Jsend.success(Buffer.from('x')), /buffer or stream/],
    ['a fail with a BigInt', Jsend.fail({ n: 1n }), /BigInt/],
  ])('answers %s with an error, and logs it once', async (_name, value, cause) => {
    const { body } = await run(app, () => value).expect(500);
    expect(body).toEqual({ status: 'error', message: expect.stringMatching(cause), code: 500 });
    expect(app.logs).toHaveLength(1);
  });

  describe('explicit replies', () => {
    it.each([
      [Jsend.success(1, { message: 'Hi', statusCode: 202 }), 202, success(1, { message: 'Hi' })],
      [Jsend.success(), 200, success(null)],
      [Jsend.fail({ a: 'no' }), 412, { status: 'fail', data: { a: 'no' }, code: 412 }],
      [
        Jsend.fail('x', { code: 404, message: 'M' }),
        404,
        { status: 'fail', data: 'x', code: 404, message: 'M' },
      ],
      [
        Jsend.fail('x', { code: 404, statusCode: 400 }),
        400,
        { status: 'fail', data: 'x', code: 404 },
      ],
      [Jsend.error('Down'), 500, { status: 'error', message: 'Down', code: 500 }],
      [
        Jsend.error('Down', { data: null, code: 'E' }),
        500,
        { status: 'error', message: 'Down', code: 'E', data: null },
      ],
      [Jsend.error(''), 500, { status: 'error', message: 'Internal server error', code: 500 }],
      [Jsend.fromStatus(201, 1), 201, success(1)],
      [Jsend.fromStatus(422, 1), 422, { status: 'fail', data: 1, code: 422 }],
      [Jsend.fromStatus(502), 502, { status: 'error', message: 'Bad Gateway', code: 502 }],
      [
        R.POSTS.LOCKED,
        423,
        { status: 'error', message: 'Post is locked.', code: 423, help: '/docs' },
      ],
    ])('sends %j, returned or thrown', async (reply, status, body) => {
      await run(app, () => reply).expect(status, body);
      await run(app, () => Promise.reject(reply)).expect(status, body);
    });

    it('sends no body with a 204', () =>
      run(app, () => Jsend.success(1, { statusCode: 204 })).expect(204, ''));

    it("keeps the handler's status for a fail that names none", () =>
      run(app, (response) => {
        response.status(409);
        return Jsend.fail('x');
      }).expect(409));

    it('does not let optional keys replace the four', () => {
      const optional = {
        status: 'x',
        data: 'x',
        message: 'x',
        code: 'x',
        toJSON: () => 'x',
        page: 1,
      };
      return run(app, () => Jsend.success(1, { optional })).expect(200, success(1, { page: 1 }));
    });

    it('sets headers, and adds to cookies without keeping them for the next request', async () => {
      const reply = Jsend.success(1, { headers: { 'X-Total': 3, 'Set-Cookie': ['b=2'] } });
      for (const cookie of ['a=1', 'c=3']) {
        const { headers } = await run(app, (response) => {
          response.header('set-cookie', cookie);
          return reply;
        });
        expect(headers).toMatchObject({ 'x-total': '3', 'set-cookie': [cookie, 'b=2'] });
      }
    });

    it('does not send the headers of an unsendable reply', async () => {
      const reply = Jsend.success(1n, { headers: { 'cache-control': 'max-age=60' } });
      expect((await run(app, () => reply).expect(500)).headers['cache-control']).toBeUndefined();
    });

    it('refuses a line break in a header', async () => {
      const { body, headers } = await run(app, () =>
        Jsend.success(1, { headers: { 'x-name': 'a\r\nx-evil: 1' } }),
      ).expect(500);
      expect(body.message).toMatch(/Invalid character in header/);
      expect(headers['x-evil']).toBeUndefined();
    });

    it('logs logMessage and cause, and sends neither', async () => {
      const reply = Jsend.fail('no', {
        logMessage: 'secret note',
        cause: new Error('secret cause'),
      });
      await run(app, () => reply).expect(412, { status: 'fail', data: 'no', code: 412 });
      expect(app.logs).toEqual([
        expect.objectContaining({ text: expect.stringMatching(/secret note[^]*secret cause/) }),
      ]);
      expect((await run(app, () => [reply, { ...reply }])).text).not.toContain('secret');
    });

    it('leaves a catalogue entry as it was', async () => {
      const message = 'Post added.';
      await run(app, () =>
        R.POSTS.CREATED.withData(1).withOptional({ a: 1 }).withOptional({ b: 2 }),
      ).expect(201, success(1, { message, a: 1, b: 2 }));
      await run(app, () => R.POSTS.CREATED).expect(201, success(null, { message }));
    });

    it('follows @Respond, unless the handler says otherwise', async () => {
      await app.http.get('/respond').expect(201, success({ id: 1 }, { message: 'Post added.' }));
      await app.http.get('/respond/void').expect(201, success(null, { message: 'Post added.' }));
      await app.http.get('/respond/reply').expect(412, { status: 'fail', data: 'no', code: 412 });
      await app.http
        .get('/respond/status')
        .expect(409, { status: 'fail', data: 'taken', code: 409 });
    });
  });
});
