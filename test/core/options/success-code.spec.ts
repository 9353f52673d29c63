import { NotFoundException } from '@nestjs/common';
import { Jsend, JsendModule } from 'nestjs-jsend';
import { adapters, success } from '../../support/app.js';
import { throwing, useEveryWay } from '../../support/every-way.js';
import { fail } from '../exceptions/exceptions.fixtures.js';

describe.each(adapters)('successCode: 0 on %s', (adapter) => {
  const ways = useEveryWay(adapter, { successCode: 0 });

  it('is the code of a result, of no result and of a reply', async () => {
    await ways.expect(() => 1, { statusCode: 200, ...success(1, { code: 0 }) });
    await ways.expect(() => {}, { statusCode: 200, ...success(null, { code: 0 }) });
    const answers = await ways.ask(() => Jsend.success(1, { statusCode: 201 }));
    expect(answers.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
  });

  it('is not the code of a failure', () =>
    ways.expect(throwing(new NotFoundException('No')), {
      statusCode: 404,
      ...fail('No', 'No', 404),
    }));
});

describe('a numeric successCode under strict', () => {
  const ways = useEveryWay('express', { successCode: 1000, strict: true });

  it('is not sent', () => ways.expect(() => 1, { statusCode: 200, ...success(1) }));
});

it.each(['0', 1.5, NaN, null])('refuses the successCode %p', (successCode) =>
  expect(() => JsendModule.forRoot({ successCode })).toThrow(
    '"successCode" must be true, false or an integer',
  ),
);
