import { ActionDispatcher, BatchErrorCode, JsendFailException } from 'nestjs-jsend';
import { adapters, call, codes, success, useApp } from '../support/app.js';
import { Service } from './service.fixtures.js';

const refusal = (code, statusCode, message) => ({
  status: 'fail',
  code,
  statusCode,
  message,
  data: message,
});

describe.each(adapters)('the batch route on %s', (adapter) => {
  const app = useApp(adapter, { jsend: { batch: { maxCalls: 20 } }, providers: [Service] });
  const named = (...actions) =>
    app.batch(
      actions.map((action) => call(`S.${action}`)),
      { 'x-name': 'ada' },
    );

  it('answers a list, an object and an empty list', async () => {
    const calls = [call('S.echo', 0, { id: 'a' }), call('S.echo', undefined, { id: 0 })];
    const answer = success([success(0, { id: 'a' }), success(null, { id: 0 })]);
    await app.http
      .post('/batch')
      .send(calls)
      .expect('content-type', /^application\/json/)
      .expect(200, answer);
    await app.http.post('/batch').send({ requests: calls }).expect(200, answer);
    await app.http.post('/batch').send({ requests: [], parallel: true }).expect(200, success([]));
  });

  it('runs every kind of action', async () => {
    const items = await named(
      'renamed',
      'promise',
      'observable',
      'promisedObservable',
      'empty',
      'inherited',
    );
    expect(items).toEqual([1, 1, 2, 3, null, 'Service'].map((data) => success(data)));
    expect(await named('respond')).toEqual([success(1, { message: 'Added.' })]);
  });

  it('sends a result as it was when its call ended', async () => {
    expect(await named('push', 'push')).toEqual([success([1]), success([1, 1])]);
  });

  it('passes no arguments to an action that declares none', async () => {
    expect(await app.batch([call('S.takesNothing', { a: 1 })])).toEqual([success(0)]);
  });

  it('fills decorated parameters', async () => {
    const items = await app.batch([call('S.decorated', 1), call('S.context', 'ignored')], {
      'x-name': 'ada',
    });
    expect(items).toEqual([success([1, 'ADA', 'ada', 'POST']), success('ada')]);
  });

  it("maps each call's exception by the usual rules", async () => {
    expect(await named('fail', 'missing', 'boom', 'coded', 'busy', 'promise')).toEqual([
      refusal('LOCKED', 412, 'No'),
      refusal(404, 404, 'No post'),
      { status: 'error', code: 'service_call_error', statusCode: 500, message: 'Boom' },
      { status: 'error', code: 11000, statusCode: 500, message: 'Dup' },
      { status: 'error', code: 503, statusCode: 503, message: 'Busy', retryAfter: 9 },
      success(1),
    ]);
    expect(app.logs.map(({ parts }) => parts[0].split('"')[1])).toEqual([
      'S.boom',
      'S.coded',
      'S.busy',
    ]);
  });

  it('fails only the item whose result is unsendable', async () => {
    const unsendable = Array(3).fill(BatchErrorCode.SERVICE_CALL_ERROR);
    expect(codes(await named('promise', 'bigint', 'cycle', 'file', 'promise'))).toEqual([
      'success',
      ...unsendable,
      'success',
    ]);
  });

  it('shares headers between calls, but keeps its own status and type', async () => {
    const { headers } = await app.http
      .post('/batch')
      .send([call('S.meddle'), call('S.busy')])
      .expect(200);
    expect(headers).toMatchObject({
      'x-meddled': 'yes',
      'x-busy': 'yes',
      'content-type': 'application/json; charset=utf-8',
    });
    expect(headers['retry-after']).toBeUndefined();
  });

  it('names what is wrong with a call', async () => {
    const items = await app.batch([
      null,
      { service: 1, action: 'echo' },
      { service: 'S', id: 1 },
      call('T.echo'),
      call('s.echo'),
      call('S.ECHO'),
    ]);
    const noService = refusal(
      'service_field_missing_error',
      400,
      'A call must be an object whose "service" is a string.',
    );
    expect(items).toEqual([
      noService,
      noService,
      {
        ...refusal(
          'action_field_missing_error',
          400,
          'A call must be an object whose "action" is a string.',
        ),
        id: 1,
      },
      refusal('service_not_found_error', 404, 'There is no service "T".'),
      refusal(
        'service_not_found_error',
        404,
        'There is no service "s". Names are case-sensitive: did you mean "S"?',
      ),
      refusal(
        'action_not_found_error',
        404,
        'The service "S" has no action "ECHO". Names are case-sensitive: did you mean "echo"?',
      ),
    ]);
  });

  it('reaches nothing but @Action methods', async () => {
    const names = [
      'helper',
      'original',
      'withdrawn',
      'list',
      'constructor',
      '__proto__',
      'toString',
    ];
    expect(codes(await named(...names))).toEqual(names.map(() => 'action_not_found_error'));
    expect(codes(await app.batch([call('__proto__.toString')]))).toEqual([
      'service_not_found_error',
    ]);
  });

  const push = call('S.push');
  it.each([
    ['a single call', push, 400, 'must be a list'],
    ['no list', { requests: {} }, 400, 'must be a list'],
    ['a misspelt mode', { requests: [push], atomc: true }, 400, '"atomc" is unknown'],
    [
      'a mode that is not a boolean',
      { requests: [push], parallel: 'yes' },
      400,
      '"parallel" must be true or false',
    ],
    ['atomic with no hook', { requests: [push], atomic: true }, 400, 'batch.transaction'],
    [
      'atomic with parallel',
      { requests: [push], atomic: true, parallel: true },
      400,
      'both atomic and parallel',
    ],
    [
      'a repeated id',
      [
        { ...push, id: 1 },
        { ...push, id: '1' },
      ],
      400,
      'The id "1" is used by more than one call',
    ],
    [
      'an id that is an object',
      [push, { ...push, id: {} }],
      400,
      'index 1 must be a string or a number',
    ],
    ['too many calls', Array(21).fill(push), 413, '20 calls at most; this one has 21'],
  ])('refuses %s before any call runs', async (_name, body, status, cause) => {
    app.app.get(Service).list = [];
    const message = expect.stringContaining(cause);
    expect((await app.http.post('/batch').send(body).expect(status)).body).toEqual({
      status: 'fail',
      code: status,
      message,
      data: message,
    });
    expect(app.app.get(Service).list).toEqual([]);
  });

  it('takes exactly maxCalls calls', async () =>
    expect(await named(...Array(20).fill('promise'))).toHaveLength(20));

  it.each([
    'text/plain',
    'application/x-www-form-urlencoded',
    'application/xml',
    'application/json-patch+json',
  ])('refuses %s', async (type) => {
    expect((await app.http.post('/batch').type(type).send('[]').expect(415)).body.status).toBe(
      'fail',
    );
  });

  it('refuses an empty body', async () => {
    expect((await app.http.post('/batch').type('json').expect(400)).body.status).toBe('fail');
  });

  it('gives the same items through ActionDispatcher', async () => {
    const dispatcher = app.app.get(ActionDispatcher);
    const calls = [
      call('S.echo', { at: new Date(0) }, { id: 1 }),
      call('S.fail'),
      call('S.bigint'),
      call('S.nope'),
    ];
    expect(await dispatcher.handleRequests(null, calls)).toEqual(await app.batch(calls));
    expect(await dispatcher.handleRequests({ job: 1 }, { requests: [call('S.context')] })).toEqual([
      success({ job: 1 }),
    ]);
    await expect(dispatcher.handleRequests(null, {})).rejects.toBeInstanceOf(JsendFailException);
  });
});
