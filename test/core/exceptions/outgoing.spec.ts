// These errors only imitate those of HTTP clients.
// test/suites/neighbours/outgoing-clients.spec.ts uses the real clients.
import { Jsend } from 'nestjs-jsend';
import { adapters, useApp } from '../../support/app.js';
import { raise, run, ScriptController } from '../../support/script.controller.js';

const errorWith = (props, message = 'upstream') => Object.assign(new Error(message), props);
const URL_WITH_SECRETS = 'https://user:secret@api.test/v1?key=secret#secret';

describe.each(adapters)('errors about a request that the app sent, on %s', (adapter) => {
  const app = useApp(adapter, { controllers: [ScriptController] });

  it.each([
    ['a response with no status', { code: 401, response: { body: 'upstream' } }],
    ['a response as text', { code: 401, response: 'upstream' }],
    ['a request', { code: 408, request: new Request('https://api.test') }],
    ['a configuration', { code: '401', config: { headers: {} }, data: 'upstream' }],
    ['metadata', { $metadata: { httpStatusCode: 403 }, Code: 'upstream' }],
    ['received headers', { code: 'upstream_code', statusCode: 401, headers: { date: 'today' } }],
    ['a Headers object', { code: 401, headers: new Headers({ a: 'upstream' }) }],
    ['a status and a body', { code: 404, body: 'upstream' }],
    ['a status and a target', { code: 403, method: 'GET', url: '/upstream' }],
    ['a status line', { code: 401, statusText: 'upstream', expose: true }],
  ])('gives nothing away of one with %s', async (_name, props) => {
    const exception = errorWith(props);
    const message = 'An outgoing request failed';
    await raise(app, exception).expect(500, { status: 'error', message, code: 500 });

    const reply = Jsend.fail([{ exception }]);
    const body = { status: 'fail', data: [{ exception: { name: 'Error' } }], code: 412 };
    await raise(app, reply).expect(412, body);
    await run(app, () => reply).expect(412, body);
    const { text } = await raise(app, Jsend.fail(null, { optional: { exception } })).expect(412);
    expect(JSON.parse(text).exception).toEqual({ name: 'Error' });
  });

  it.each([
    ['details', { details: { user: 7 }, requestId: 'abc', url: '/login' }],
    ['a status', { status: 401, statusCode: 401 }],
    ['a challenge', { headers: { 'WWW-Authenticate': 'Bearer' } }],
    ['empty members', { response: undefined, request: null, body: undefined }],
    ['options', { options: { retry: false }, request: { id: 1 } }],
    ['an outgoing cause', { cause: errorWith({ response: { status: 500 } }) }],
  ])("still takes the code of the app's own error with %s", (_name, props) =>
    raise(app, errorWith({ ...props, code: 401 }, 'Own')).expect(401, {
      status: 'error',
      message: 'Own',
      code: 401,
    }),
  );

  it('does not take the request being answered for one that was sent', () =>
    run(app, (response) => {
      throw errorWith({ code: 401, request: response.request ?? response.req });
    }).expect(401));

  it('keeps the secrets of a URL out of the answer and the log, whatever the error', async () => {
    const text = `GET ${URL_WITH_SECRETS} failed in "select ?,?"`;
    const clean = 'GET https://api.test/v1 failed in "select ?,?"';
    for (const exception of [new Error(text), text]) {
      await raise(app, exception).expect(500, { status: 'error', message: clean, code: 500 });
    }
    const cause = errorWith({ target: URL_WITH_SECRETS }, text);
    const { body } = await raise(app, Jsend.error('Failed', { cause, data: cause }));
    expect(body.data).toEqual({ target: 'https://api.test/v1' });
    expect(app.logs).toHaveLength(3);
    for (const entry of app.logs) {
      expect(entry.text).toContain(clean);
      expect(entry.text).not.toContain('secret');
    }
  });

  it('logs no query of a relative URL', async () => {
    await raise(app, errorWith({ response: { status: 500 } }, 'GET /v1?key=secret failed'));
    expect(app.logs[0].text).toContain('GET /v1 failed');
  });
});
