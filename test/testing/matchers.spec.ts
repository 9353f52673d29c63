import { stripVTControlCharacters } from 'node:util';
import { jsendMatchers } from 'nestjs-jsend/testing';

expect.extend(jsendMatchers);

const success = { status: 'success', data: { id: 1, title: 'Hello' } };
const fail = { status: 'fail', data: null, statusCode: 412, id: 'item' };
const error = { status: 'error', message: 'Boom', code: 'E' };

function messageOf(assertion) {
  try {
    assertion();
  } catch ({ message }) {
    return stripVTControlCharacters(message);
  }
  return 'passed';
}

describe('jsendMatchers', () => {
  it('take a body, a batch item or a response, and asymmetric matchers', () => {
    expect(success).toBeJsendSuccess();
    expect({ status: 200, body: success }).toBeJsendSuccess({
      id: expect.any(Number),
      title: 'Hello',
    });
    expect(fail).toBeJsendFail(null);
    expect(error).toBeJsendError();
    expect(error).toBeJsendError({ message: expect.stringMatching(/^B/), code: 'E' });
  });

  it('tell kinds and values apart', () => {
    expect(success).not.toBeJsendFail();
    expect(success).not.toBeJsendSuccess({ id: 1 });
    expect(fail).not.toBeJsendFail(0);
    expect(error).not.toBeJsendError({ code: 500 });
    for (const value of [null, 'text', { status: 'success' }]) expect(value).not.toBeJsendSuccess();
  });

  it('show the difference, and the whole envelope', () => {
    expect(messageOf(() => expect(success).toBeJsendSuccess({ id: 1, title: 'Bye' }))).toMatch(
      /- +"title": "Bye",\n\+ +"title": "Hello"/,
    );
    expect(messageOf(() => expect(error).toBeJsendSuccess())).toMatch(
      /- +"status": "success"[^]*"message": "Boom"/,
    );
    expect(messageOf(() => expect(fail).not.toBeJsendFail())).toMatch(
      /not\.toBeJsendFail[^]*Received envelope/,
    );
    const page = { status: 502, body: {}, type: 'text/html', text: '<h1>Bad Gateway</h1>' };
    expect(messageOf(() => expect(page).toBeJsendError())).toContain(
      'Not a JSend envelope: "<h1>Bad Gateway</h1>"',
    );
  });

  it.each(['Boom', /Boom/, expect.anything()])(
    'refuse %p where it would check nothing',
    (expected) =>
      expect(messageOf(() => expect(error).toBeJsendError(expected))).toBe(
        'toBeJsendError takes { message?, code? }.',
      ),
  );
});

describe("toBeJsendFail's second argument", () => {
  const body = { status: 'fail', data: { id: 1 }, code: 'GONE', message: 'No such post.' };
  const item = { ...body, statusCode: 404 };
  const response = { status: 404, body };

  it.each([item, response])('checks each member that is given (%#)', (received) => {
    const members = { code: 'GONE', message: expect.stringContaining('post'), statusCode: 404 };
    expect(received).toBeJsendFail({ id: 1 }, members);
    expect(received).toBeJsendFail(undefined, members);
    expect(received).not.toBeJsendFail({ id: 2 }, members);
    for (const wrong of [{ code: 404 }, { message: 'Other' }, { statusCode: 410 }]) {
      expect(received).not.toBeJsendFail(undefined, { ...members, ...wrong });
    }
    expect(error).not.toBeJsendFail(undefined, { code: 'E' });
  });

  it('shows the members that differ', () => {
    const wrong = { code: 'LOCKED', statusCode: 423 };
    expect(messageOf(() => expect(response).toBeJsendFail(undefined, wrong))).toMatch(
      /- +"code": "LOCKED",\n\+ +"code": "GONE"[^]*- +"statusCode": 423,\n\+ +"statusCode": 404/,
    );
  });

  it("says that a route's body has no status", () =>
    expect(messageOf(() => expect(body).toBeJsendFail(undefined, { statusCode: 404 }))).toContain(
      'Give expect() the whole response.',
    ));

  it.each([404, 'GONE', null, expect.anything(), { status: 404 }, { data: 1 }])(
    'is refused as %p',
    (expected) =>
      expect(messageOf(() => expect(item).toBeJsendFail(undefined, expected))).toBe(
        'toBeJsendFail takes data, and then { code?, message?, statusCode? }.',
      ),
  );
});
