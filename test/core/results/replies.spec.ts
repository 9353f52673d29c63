import {
  defineResponses,
  Fail,
  Jsend,
  JsendErrorException,
  JsendFailException,
  Respond,
} from 'nestjs-jsend';

describe('replies', () => {
  it('cannot be changed, even through the options they were made from', () => {
    const optional = { a: 1 };
    const R = defineResponses({ A: { B: { status: 'fail', optional } } });
    optional.a = 2;
    expect(R.A.B.optional).toEqual({ a: 1 });
    for (const change of [
      () => {
        R.A = 1;
      },
      () => {
        R.A.B.data = 1;
      },
      () => {
        R.A.B.optional.a = 3;
      },
    ])
      expect(change).toThrow(TypeError);
  });

  it('keep their log details through withData and withOptional', () => {
    const cause = new Error();
    const { logMessage, cause: kept } = Jsend.fail(1, { logMessage: 'note', cause })
      .withData(2)
      .withOptional({});
    expect([logMessage, kept]).toEqual(['note', cause]);
  });

  it('may be grouped under any name, and reused in a catalogue', () => {
    const R = defineResponses({ status: { data: { status: 'success' } }, REUSED: Jsend.fail(1) });
    expect([R.status.data.status, R.REUSED.data]).toEqual(['success', 1]);
    expect(Jsend.from({ status: 'error', message: 'M', data: 1 })).toMatchObject({
      status: 'error',
      message: 'M',
      data: 1,
    });
  });

  it('have exceptions that are real Errors', () => {
    const cause = new Error();
    expect(new JsendFailException(1)).toBeInstanceOf(Error);
    expect(new JsendErrorException('M', { cause })).toMatchObject({
      name: 'JsendErrorException',
      message: 'M',
      cause,
      stack: expect.stringContaining('replies.spec'),
    });
  });

  it.each([
    [
      () => defineResponses({ A: { B: { status: 'ok' } } }),
      `defineResponses, A.B: "status" must be one of 'success', 'fail', 'error'`,
    ],
    [() => defineResponses({ A: { message: 'M' } }), 'defineResponses, A: "status" must be'],
    [() => defineResponses({ A: {} }), 'defineResponses, A: "status" must be'],
    [() => defineResponses({ A: 'text' }), 'defineResponses, A: "entry" must be an object'],
    [() => defineResponses({ A: { status: 'error' } }), '"message" must be a non-empty string'],
    [() => Jsend.from({ status: 'fail', statuscode: 400 }), '"statuscode" is unknown'],
    [() => Respond(undefined), '@Respond: "entry" must be an object'],
    [() => Jsend.success(1, { statusCode: 99 }), '"statusCode" must be an integer from 200 to 599'],
    [() => Jsend.fail(1, { statusCode: 204 }), 'that allows a body'],
    [() => Jsend.fromStatus(NaN), '"statusCode" must be'],
    [() => Jsend.error('M', { headers: { 'a b': '1' } }), 'Header name must be a valid HTTP token'],
    [
      () => new JsendFailException(1, { code: {} }),
      '"code" must be a number or a non-empty string',
    ],
    [() => Fail({ status: 400 }), '@Fail: "status" is unknown. Use one of: code, statusCode'],
  ])('are checked when they are made (%#)', (make, message) => expect(make).toThrow(message));
});
