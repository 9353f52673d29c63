import { Fail, JsendFailException, JsendFieldException } from 'nestjs-jsend';
import { adapters, useApp } from '../support/app.js';
import { throwing, useEveryWay } from '../support/every-way.js';
import { raise, ScriptController } from '../support/script.controller.js';

const taken = (options) => throwing(new JsendFieldException({ email: 'is taken' }, options));
const data = { email: ['is taken'] };
const refusal = { statusCode: 412, status: 'fail', message: 'Validation failed', code: 412, data };

class EmailTaken extends JsendFieldException {
  constructor() {
    super({ email: 'is taken' }, { code: 'EMAIL_TAKEN', statusCode: 409 });
  }
}

@Fail({ code: 'CLASH', statusCode: 409 })
class Clash extends JsendFieldException {}

describe.each(adapters)('JsendFieldException on %s', (adapter) => {
  describe('by default', () => {
    const ways = useEveryWay(adapter);

    it('is sent as a validation failure, and is not logged', async () => {
      await ways.expect(taken(), refusal);
      expect(ways.logs()).toEqual([]);
    });

    it('takes lists, dotted paths and _root, and leaves out a field with no message', () => {
      const fields = { 'tags.0': ['a', 'b', 'a'], _root: 'c', name: undefined, age: [] };
      return ways.expect(throwing(new JsendFieldException(fields)), {
        ...refusal,
        data: { 'tags.0': ['a', 'b'], _root: ['c'] },
      });
    });

    it("has the limits of the pipe's field map", async () => {
      const fields = Object.fromEntries(Array.from({ length: 150 }, (_, at) => [`f${at}`, 'no']));
      for (const answer of await ways.ask(throwing(new JsendFieldException(fields)))) {
        expect(Object.keys(answer.data)).toHaveLength(101);
        expect(answer.data._root).toEqual(['has more invalid fields than the 100 listed']);
      }
    });

    it('has the key fieldMap beside a message of its own', () =>
      ways.expect(taken({ message: 'No', optional: { hint: 1 } }), {
        ...refusal,
        message: 'No',
        hint: 1,
        fieldMap: true,
      }));

    it.each([
      ['a subclass', new EmailTaken(), 'EMAIL_TAKEN'],
      ['@Fail', new Clash({ email: 'is taken' }), 'CLASH'],
      ['options over @Fail', new Clash({ email: 'is taken' }, { code: 'OWN' }), 'OWN'],
    ])('takes its code and status code from %s', (_name, exception, code) =>
      ways.expect(throwing(exception), { ...refusal, statusCode: 409, code }),
    );

    it('gives a plain fail no fieldMap key, whatever its data', () =>
      ways.expect(throwing(new JsendFailException(data, { message: 'No' })), {
        ...refusal,
        message: 'No',
      }));
  });

  describe("under failStatus and the pipe's options", () => {
    const translate = (message, { path, property }) => `${path}/${property} ${message}`;
    const validation = { messages: 'first', translate, errorHttpStatusCode: 422 };
    const ways = useEveryWay(adapter, { failStatus: 400, validation });

    it('has one translated message for each field, however often it is thrown', () =>
      ways.expect(throwing(new JsendFieldException({ 'user.email': ['is taken', 'is long'] })), {
        ...refusal,
        statusCode: 400,
        code: 400,
        data: { 'user.email': 'user.email/email is taken' },
      }));
  });

  describe('under strict', () => {
    const ways = useEveryWay(adapter, { strict: true });

    it('has only the keys of JSend', () =>
      ways.expect(taken({ message: 'No' }), { statusCode: 412, status: 'fail', data }));
  });

  describe('under failAsError', () => {
    const ways = useEveryWay(adapter, { failAsError: true });

    it('is an error that keeps both signs of a field map', async () => {
      const error = { ...refusal, status: 'error' };
      await ways.expect(taken(), error);
      await ways.expect(taken({ message: 'No' }), { ...error, message: 'No', fieldMap: true });
    });
  });
});

describe('JsendFieldException', () => {
  const translate = (message) => (message === 'breaks' ? throwing(new Error('No key'))() : 7);
  const jsend = { validation: { translate }, exposeErrors: false };
  const app = useApp('express', { jsend, controllers: [ScriptController] });

  it('sends its headers, and logs its logMessage', async () => {
    const options = { headers: { 'x-hint': 'a' }, logMessage: 'Second try' };
    await raise(app, new JsendFieldException(data, options)).expect('x-hint', 'a').expect(412);
    expect(app.logs).toMatchObject([{ level: 'warn', text: expect.stringMatching('Second try') }]);
  });

  it('keeps a message for which translate returns no string', async () => {
    expect((await raise(app, new JsendFieldException(data))).body.data).toEqual(data);
  });

  it('is a logged 500 if translate throws', async () => {
    const body = { status: 'error', message: 'Internal server error', code: 500 };
    await raise(app, new JsendFieldException({ email: 'breaks' })).expect(500, body);
    expect(app.logs[0].text).toContain('No key');
  });

  it.each([undefined, null, 'text', ['text'], { a: 1 }, { a: [['b']] }, { a: { b: 'c' } }])(
    'refuses the fields %j',
    (fields) => expect(() => new JsendFieldException(fields)).toThrow('"fields" must be an object'),
  );

  it('refuses a wrong option in its own name', () =>
    expect(() => new JsendFieldException(data, { statusCode: 99 })).toThrow(
      'JsendFieldException: "statusCode" must be',
    ));
});
