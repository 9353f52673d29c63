import { BadRequestException, ConflictException, HttpException } from '@nestjs/common';
import { Fail } from 'nestjs-jsend';
import { adapters } from '../../support/app.js';
import { fourTimes, throwing, useEveryWay } from '../../support/every-way.js';
import { fail } from './exceptions.fixtures.js';

const nestBody = { statusCode: 409, errorCode: 'EMAIL_TAKEN', message: 'Taken' };
const ownBody = { code: 1102, message: 'Taken' };
const conflict = (data, code) => ({ statusCode: 409, ...fail(data, 'Taken', code) });
const withCode = (exception) => Object.assign(exception, { code: 'OWN' });

@Fail({ code: 'MARKED' })
class Marked extends ConflictException {}

describe.each(adapters)("the code in an HttpException's body, on %s", (adapter) => {
  describe('by default', () => {
    const ways = useEveryWay(adapter);

    it.each([
      ["the errorCode of Nest's body", new ConflictException(nestBody), 'EMAIL_TAKEN'],
      ['the code of @Fail over that errorCode', new Marked(nestBody), 'MARKED'],
      ["the exception's own code first", withCode(new ConflictException(nestBody)), 'OWN'],
      [
        'no errorCode that is an object',
        new ConflictException({ ...nestBody, errorCode: {} }),
        409,
      ],
    ])('sends %s', (_name, exception, code) =>
      ways.expect(throwing(exception), conflict('Taken', code)),
    );

    it('sends the errorCode of a 5xx, and of a list of messages', async () => {
      const body = { statusCode: 503, errorCode: 'BUSY', message: 'Busy' };
      const busy = { statusCode: 503, status: 'error', message: 'Busy', code: 'BUSY' };
      await ways.expect(throwing(new HttpException(body, 503)), busy);
      const listed = new ConflictException({ ...nestBody, error: 'Taken', message: ['a'] });
      await ways.expect(throwing(listed), conflict(['a'], 'EMAIL_TAKEN'));
    });

    it("leaves the code of the app's own body in data", () =>
      ways.expect(throwing(new ConflictException(ownBody)), conflict(ownBody, 409)));
  });

  describe('under codeFromBody', () => {
    const ways = useEveryWay(adapter, { codeFromBody: true });

    it.each([
      [ownBody, 1102],
      [{ ...ownBody, code: 0 }, 0],
      [{ ...ownBody, code: 'TAKEN' }, 'TAKEN'],
      [{ ...nestBody, field: 'email' }, 'EMAIL_TAKEN'],
      [{ ...ownBody, code: 404 }, 404],
      [{ ...ownBody, code: { id: 1 } }, 409],
      [{ message: 'Taken' }, 409],
    ])('gives the body %j the code %j, and keeps the status code', (body, code) =>
      ways.expect(throwing(new ConflictException(body)), conflict(body, code)),
    );

    it("prefers the exception's own code", () =>
      ways.expect(throwing(withCode(new ConflictException(ownBody))), conflict(ownBody, 'OWN')));

    it('takes no code from an error that is given as the body', async () => {
      const exception = new BadRequestException(withCode(new Error('Inner')));
      expect(await ways.ask(throwing(exception))).toMatchObject(fourTimes({ code: 400 }));
    });
  });
});
