import { Catch, Controller, Get, Injectable, UseFilters, UseInterceptors } from '@nestjs/common';
import { Jsend, JsendExceptionFilter, JsendInterceptor } from 'nestjs-jsend';
import { map } from 'rxjs';
import { adapters, call, success, withApp } from '../../support/app.js';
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
    'failStatus',
    using({ failStatus: 422 }, async (app) => {
      await raise(app, Jsend.fail(1)).expect(422, { status: 'fail', data: 1, code: 422 });
      expect(await app.batch([call('S.typed')])).toMatchObject([{ statusCode: 422 }]);
    }),
  );

  it(
    'successCode',
    using({ successCode: true }, async (app) => {
      await run(app, () => 1, 'post').expect(201, success(1, { code: 201 }));
      await app.http
        .post('/batch')
        .send([call('S.one')])
        .expect(200, success([success(1, { code: 200, message: 'M', page: 1 })], { code: 200 }));
    }),
  );

  it(
    'voidStatus',
    using({ voidStatus: 202 }, async (app) => {
      await run(app, () => undefined).expect(202, success(null));
      await run(app, () => undefined, 'post').expect(202, success(null));
      await run(app, () => null).expect(200, success(null));
      await run(app, (response) => {
        response.status(206);
      }).expect(206);
      await app.http.get('/chosen').expect(200);
    }),
  );

  it(
    'voidStatus 204',
    using({ voidStatus: 204 }, (app) => run(app, () => undefined).expect(204, '')),
  );

  it(
    'strict',
    using({ strict: true, successCode: true, optional: () => ({ requestId: 1 }) }, async (app) => {
      await run(app, () => Jsend.success(1, { message: 'M', optional: { a: 1 } })).expect(
        200,
        success(1),
      );
      await raise(app, Jsend.fail(1, { message: 'M', code: 'C' })).expect(412, {
        status: 'fail',
        data: 1,
      });
      await raise(app, boom).expect(500, { status: 'error', message: 'Boom', code: 500 });
      await raise(app, Jsend.error('M', { code: '11000' })).expect(500, {
        status: 'error',
        message: 'M',
        code: 11000,
      });
      await app.http
        .post('/batch')
        .send([call('S.one'), call('S.typed', {}, { id: 'x' }), call('S.boom')])
        .expect(
          200,
          success([
            success(1),
            { status: 'fail', data: { a: ['is required'] }, id: 'x' },
            { status: 'error', message: 'Boom', code: 500 },
          ]),
        );
    }),
  );

  it(
    'failAsError',
    using({ failAsError: true }, async (app) => {
      await raise(app, Jsend.fail({ a: 1 }, { message: 'M', code: 'C' })).expect(412, {
        status: 'error',
        message: 'M',
        code: 'C',
        data: { a: 1 },
      });
      await run(app, () => Jsend.fail(1)).expect(412, {
        status: 'error',
        message: 'Precondition Failed',
        code: 412,
        data: 1,
      });
      expect(await app.batch([call('S.typed')])).toMatchObject([
        { status: 'error', statusCode: 412 },
      ]);
      expect(app.logs).toEqual([]);
    }),
  );

  it(
    'alwaysOk',
    using({ alwaysOk: true, successCode: true }, async (app) => {
      await run(app, () => 1, 'post').expect(200, success(1, { code: 201 }));
      await run(app, () => Jsend.fail(1)).expect(200, { status: 'fail', data: 1, code: 412 });
      await raise(app, new Error('X')).expect(200, { status: 'error', message: 'X', code: 500 });
      expect((await run(app, () => 1n).expect(200)).body.code).toBe(500);
      expect((await app.http.get('/nowhere').expect(200)).body.code).toBe(404);
      expect((await app.http.post('/batch').send({}).expect(200)).body.code).toBe(400);
    }),
  );

  it('batchRoute', async () => {
    await using({ batchRoute: false }, ({ http }) => http.post('/batch').send([]).expect(404))();
    await using({ batchRoute: { path: 'rpc/v1' } }, ({ http }) =>
      http.post('/rpc/v1').send([]).expect(200, success([])),
    )();
  });

  it('global: false, with an interceptor and a filter that extend ours', () => {
    @Injectable()
    class Stamping extends JsendInterceptor {
      intercept(context, next) {
        return super.intercept(context, next).pipe(map((body) => ({ ...body, stamp: 1 })));
      }
    }
    @Catch()
    class Marking extends JsendExceptionFilter {
      catch(exception, host) {
        host.switchToHttp().getResponse().header('x-failed', 'yes');
        super.catch(exception, host);
      }
    }
    @Controller('new')
    @UseInterceptors(Stamping)
    @UseFilters(Marking)
    class NewController {
      @Get() get() {
        return 1;
      }
      @Get('fail') fail() {
        throw Jsend.fail(1);
      }
    }
    const config = {
      jsend: { global: false, failStatus: 400 },
      controllers: [ScriptController, NewController],
    };
    return withApp(adapter, config, async (app) => {
      await run(app, () => ({ a: 1 })).expect(200, { a: 1 });
      await raise(app, boom).expect(500, { statusCode: 500, message: 'Internal server error' });
      await app.http.get('/new').expect(200, success(1, { stamp: 1 }));
      await app.http
        .get('/new/fail')
        .expect('x-failed', 'yes')
        .expect(400, { status: 'fail', data: 1, code: 400 });
      await app.http.post('/batch').send([]).expect(200, success([]));
      expect((await app.http.post('/batch').send({}).expect(400)).body.status).toBe('fail');
    });
  });
});
