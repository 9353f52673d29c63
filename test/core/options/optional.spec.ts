import { NotFoundException } from '@nestjs/common';
import { Jsend } from 'nestjs-jsend';
import { adapters, success, useApp, withApp } from '../../support/app.js';
import { raise, run, ScriptController } from '../../support/script.controller.js';
import { saying } from '../../support/start-up.js';
import { Taken } from '../exceptions/exceptions.fixtures.js';

const controllers = [ScriptController];

describe.each(adapters)('the optional hook on %s', (adapter) => {
  const optional = jest.fn();
  const mapException = (exception) => (exception === 'row' ? new Taken('Mine') : undefined);
  const app = useApp(adapter, { jsend: { optional, mapException }, controllers });
  const lastContext = () => optional.mock.lastCall[1];

  it.each([
    [new NotFoundException(), { status: 'fail', statusCode: 404, code: 404 }],
    [new Error('Down'), { status: 'error', statusCode: 500, code: 500 }],
    ['row', { status: 'fail', statusCode: 409, code: 'TAKEN' }],
  ])('is told the code that is sent, and what was thrown (%#)', async (exception, context) => {
    await raise(app, exception);
    expect(lastContext()).toEqual({ ...context, exception });
    expect(lastContext().exception).toBe(exception);
  });

  it('is told of no exception for a result', async () => {
    await run(app, () => Jsend.fail(1, { code: 'NO' }));
    expect(lastContext()).toEqual({ status: 'fail', statusCode: 412, code: 'NO' });
    await run(app, () => 1);
    expect(lastContext()).toEqual({ status: 'success', statusCode: 200 });
  });

  it.each([{ code: 0 }, { message: 'OK' }])('cannot set %j, and one warning says so', (keys) => {
    const jsend = { optional: () => ({ ...keys, id: 1 }) };
    return withApp(adapter, { jsend, controllers }, async (own) => {
      await run(own, () => 1).expect(200, success(1, { id: 1 }));
      await raise(own, new NotFoundException()).expect(404);
      expect(own.logs).toMatchObject([
        { level: 'warn', text: saying('optional', 'successCode and message') },
      ]);
    });
  });
});
