import * as nest from '@nestjs/common';
import { adapters } from '../support/app.js';
import { ExceptionsController, options } from './apps/exceptions.js';
import { inferApp } from './command.js';
import {
  dataOf,
  itListsWhatIsSent,
  listedFailures,
  sentFailures,
  useInferredApp,
} from './inferred-app.js';

const { metadata } = inferApp('exceptions');

describe.each(adapters)('on %s', (adapter) => {
  const running = useInferredApp(adapter, metadata, {
    jsend: options,
    controllers: [ExceptionsController],
  });

  itListsWhatIsSent(running, {
    '/bodies': ['400 400', '404 404', '409 TAKEN', '410 410'],
    '/fail-classes': ['412 412', '423 POST_LOCKED', '429 OVER_QUOTA'],
    '/optional-data': ['425 LATE'],
    '/constructors': ['400 1002', '409 BUSY', '410 OLD'],
    '/own': ['409 EMAIL_TAKEN', '425 WAIT', '503 503'],
    '/mapped': ['412 OUT_OF_STOCK'],
    '/catalogue': ['404 NO_POST', '410 410', '503 POSTS_DOWN'],
    '/returned': ['402 UNPAID'],
  });

  it("knows the status code of each of Nest's exceptions", async () => {
    const names = Object.keys(nest).filter(
      (it) => nest[it]?.prototype instanceof nest.HttpException,
    );
    const sent = [];
    for (const name of names) {
      const { status } = await running.http
        .get('/nest')
        .query({ name: name.replace('Exception', '') });
      sent.push(`${status} ${status}`);
    }
    const named = (list) => list.filter((it) => it !== '500 500').sort();
    expect(named(listedFailures(running.document, '/nest'))).toEqual(named(sent));
  });

  it.each([
    ['/bodies', 400, 'Array<string>'],
    ['/bodies', 404, 'string'],
    ['/bodies', 410, '{ reason: string, days: number }'],
    ['/fail-classes', 429, 'Quota'],
    ['/optional-data', 425, 'Quota | string'],
    ['/own', 425, '{ wait: number }'],
    ['/own', 409, 'JsendFieldMap'],
    ['/mapped', 412, '{ left: number }'],
    ['/catalogue', 201, '{ id: number }'],
    ['/returned', 402, '{ due: number }'],
    ['/returned', 200, '{ paid: boolean }'],
  ])('types the data of %s at %d', (path, status, type) => {
    expect(dataOf(running.document, path, status)).toBe(type);
  });

  it('takes a computed code for any code', async () => {
    expect(await sentFailures(running, '/computed-code')).toHaveLength(6);
    expect(listedFailures(running.document, '/computed-code')).toEqual(['409 *']);
  });

  it('leaves room for a failure whose status code is computed', async () => {
    await running.http.get('/computed-status?n=1').expect(409);
    expect(listedFailures(running.document, '/computed-status')).toEqual(['409 *', '409 BUSY']);
  });

  it('lists an exception with status 200 among the successes, as which it is sent', async () => {
    await running.http.get('/as-success?n=1').expect(200);
    expect(dataOf(running.document, '/as-success')).toBe(
      '{ id: number } | { code: 1102, message: string }',
    );
  });
});
