import { Controller, Get } from '@nestjs/common';
import { Action, ActionService, Jsend } from 'nestjs-jsend';
import { adapters, call, success, withApp } from '../../support/app.js';
import { until } from '../../support/async.js';
import { postStreamed } from '../../support/batch.js';
import { raise, run, ScriptController } from '../../support/script.controller.js';
import { boom, ChosenController, Service } from './options.fixtures.js';

describe.each(adapters)('options on %s', (adapter) => {
  const using = (jsend, test) => () =>
    withApp(
      adapter,
      { jsend, controllers: [ScriptController, ChosenController], providers: [Service] },
      test,
    );

  it(
    'optional',
    using(
      {
        optional: ({ headers }) => ({ requestId: headers['x-id'], status: 'x', 1: { data: null } }),
      },
      async (app) => {
        const extra = (requestId) => ({ requestId, 1: { data: null } });
        await run(app, () => 1)
          .set('x-id', 'a')
          .expect(200, success(1, extra('a')));
        await raise(app, boom)
          .set('x-id', 'b')
          .expect(500, { status: 'error', message: 'Boom', code: 'E', ...extra('b') });
        await app.http
          .post('/batch')
          .set('x-id', 'c')
          .send([])
          .expect(200, success([], extra('c')));
      },
    ),
  );

  describe("optional's second argument", () => {
    const optional = (_request, seen) => ({ seen });
    const seen = (status, statusCode) => ({ seen: { status, statusCode } });

    it.each([false, true])('has the kind and the real status, with alwaysOk: %s', (alwaysOk) =>
      using({ optional, alwaysOk }, async (app) => {
        const answers = [
          await run(app, () => 1, 'post'),
          await run(app, () => Jsend.success(1, { statusCode: 202 })),
          await run(app, () => Jsend.fail(1)),
          await raise(app, Jsend.fail(1, { code: 409 })),
          await raise(app, boom),
          await app.http.get('/nowhere'),
        ];
        expect(answers.map(({ body }) => body)).toMatchObject([
          seen('success', 201),
          seen('success', 202),
          seen('fail', 412),
          seen('fail', 409),
          seen('error', 500),
          seen('fail', 404),
        ]);
      })(),
    );

    it(
      'has the kind that is sent under failAsError',
      using({ optional, failAsError: true }, async (app) => {
        expect((await raise(app, Jsend.fail(1))).body).toMatchObject(seen('error', 412));
      }),
    );

    it("describes a batch's envelope, its refusal and a route's item, streamed or not", () => {
      @Controller('locked')
      @ActionService('Locked')
      class LockedController {
        @Get() @Action() get() {
          throw Jsend.fail(1, { code: 423 });
        }
      }
      const config = { jsend: { optional }, controllers: [LockedController] };
      return withApp(adapter, config, async ({ http, url }) => {
        const calls = [call('Locked.get')];
        const { body } = await http.post('/batch').send(calls);
        expect(body).toMatchObject({ ...seen('success', 200), data: [seen('fail', 423)] });
        expect(await (await postStreamed(url, calls)).rest()).toMatchObject([seen('fail', 423)]);
        for (const type of ['application/json', 'application/jsonl']) {
          const refused = await http.post('/batch').accept(type).send({});
          expect(refused.body).toMatchObject(seen('fail', refused.status));
        }
      });
    });
  });

  it(
    'mapException',
    using(
      {
        mapException: (e) => (e.code === 'E' ? Jsend.fail('dup', { statusCode: 409 }) : undefined),
      },
      async (app) => {
        await raise(app, boom).expect(409, { status: 'fail', data: 'dup', code: 409 });
        expect(await app.batch([call('S.boom')])).toEqual([
          { status: 'fail', data: 'dup', code: 409, statusCode: 409 },
        ]);
        expect(app.logs).toEqual([]);
        await raise(app, new Error('Other')).expect(500);
      },
    ),
  );

  it('onError', () => {
    const onError = jest.fn();
    return using({ onError, alwaysOk: true }, async (app) => {
      const request = expect.objectContaining({ headers: expect.any(Object) });
      const noted = Jsend.fail(1, { logMessage: 'note' });
      const { body } = await raise(app, boom);
      const [item] = await app.batch([call('S.boom', { a: 1 }, { id: 7 })]);
      await run(app, () => Jsend.fail('returned'));
      await run(app, () => noted);
      expect(onError.mock.calls).toEqual([
        [boom, { request, statusCode: 500, body }],
        [boom, { request, statusCode: 500, body: item, call: call('S.boom', { a: 1 }, { id: 7 }) }],
        [
          expect.objectContaining({ logMessage: 'note' }),
          expect.objectContaining({ statusCode: 412 }),
        ],
      ]);
      expect(onError.mock.calls[0][0]).toBe(boom);
    })();
  });

  describe.each(['optional', 'mapException', 'onError'])('a faulty %s hook', (hook) => {
    it.each([
      [
        'throws',
        () => {
          throw new Error('hook fault');
        },
      ],
      ['rejects', () => Promise.reject(new Error('hook fault'))],
    ])('is logged when it %s, and changes nothing', (_name, fault) =>
      using({ [hook]: fault }, async (app) => {
        await raise(app, Jsend.fail(1)).expect(412, { status: 'fail', data: 1, code: 412 });
        await run(app, () => 1).expect(200, success(1));
        await until(() => app.logs.some(({ text }) => text.includes('hook fault')));
      })(),
    );
  });

  it(
    'ignores what a hook should not have returned',
    using(
      { optional: () => ({ n: 1n }), mapException: () => ({ status: 'success' }) },
      async (app) => {
        await raise(app, Jsend.fail(1)).expect(412, { status: 'fail', data: 1, code: 412 });
        expect(app.logs.map(({ parts }) => parts[0])).toEqual([
          'The mapException hook failed',
          'The optional hook failed',
        ]);
      },
    ),
  );
});
