// These errors only imitate those of ORMs and SDKs. test/suites/databases and
// test/suites/neighbours/ai-sdk.spec.ts use the real ones.
import { Jsend } from 'nestjs-jsend';
import { adapters } from '../../support/app.js';
import { fourTimes, throwing, useEveryWay } from '../../support/every-way.js';
import { Refused } from './exceptions.fixtures.js';

const errorWith = (props, message = 'has the secret') => Object.assign(new Error(message), props);
const query = () => errorWith({ query: 'select $1', params: ['secret'] });
const outgoing = () => errorWith({ statusCode: 429, responseBody: 'secret' });
const quoting = (props) => errorWith(props, 'Gave up: it has the secret');
const QUERY = 'A database query failed';
const OUTGOING = 'An outgoing request failed';

describe.each(adapters)('errors with foreign text, under exposeErrors on %s', (adapter) => {
  const ways = useEveryWay(adapter, { exposeErrors: true });

  async function expectMessage(exception, message) {
    const answers = await ways.ask(throwing(exception));
    expect(answers).toMatchObject(fourTimes({ statusCode: 500, status: 'error', message }));
    return answers;
  }

  it.each([
    ['Drizzle', { query: 'select $1', params: ['secret'] }],
    ['TypeORM', { query: 'select $1', parameters: ['secret'] }],
    ['pg', { severity: 'ERROR', routine: 'uuid_in', data: 'secret' }],
    ['mysql2', { sqlState: '23000', sql: 'insert "secret"' }],
    ['Prisma', { clientVersion: '7.0.0' }],
    ['MongoDB', { errorResponse: { errmsg: 'secret' } }],
  ])("sends no value of a query in %s's shape", async (_name, props) => {
    expect(JSON.stringify(await expectMessage(errorWith(props), QUERY))).not.toContain('secret');
  });

  it("keeps a database's code, and logs the real message", async () => {
    const exception = errorWith({ severity: 'ERROR', routine: 'uuid_in', code: '22P02' });
    expect(await expectMessage(exception, QUERY)).toMatchObject(fourTimes({ code: '22P02' }));
    expect(ways.logs()).toEqual(fourTimes(expect.stringContaining('has the secret')));
  });

  it.each([
    ['as its cause', quoting({ cause: query() }), QUERY],
    ['two causes down', quoting({ cause: new Error('Between', { cause: query() }) }), QUERY],
    ['as its last error', quoting({ lastError: outgoing() }), OUTGOING],
    ['in a list', quoting({ errors: [null, new Error('First'), outgoing()] }), OUTGOING],
  ])('hides an error that quotes one that it holds %s', (_name, exception, message) =>
    expectMessage(exception, message),
  );

  it("takes no status code from a wrapper's code", () =>
    expectMessage(quoting({ cause: outgoing(), code: 429 }), OUTGOING));

  it('reduces such an error to its name inside data', async () => {
    const reply = Jsend.fail([query(), quoting({ cause: outgoing() })]);
    expect(await ways.ask(() => reply)).toMatchObject(
      fourTimes({ data: [{ name: 'Error' }, { name: 'Error' }] }),
    );
    expect(JSON.stringify(await ways.ask(throwing(reply)))).not.toContain('secret');
  });

  it.each([
    ['has only a foreign cause', errorWith({ cause: query() }, 'Own')],
    ['quotes an error of its own', errorWith({ cause: new Error('Own') }, 'Own')],
    ['has a query with no values', errorWith({ query: 'cats' }, 'Own')],
    ['asks to be exposed', quoting({ cause: query(), expose: true })],
  ])("sends the message of the app's error that %s", (_name, exception) =>
    expectMessage(exception, exception.message),
  );

  it('sends what a @Fail() class says, whatever it holds', async () => {
    const exception = new Refused('has the secret', { cause: query() });
    expect(await ways.ask(throwing(exception))).toMatchObject(
      fourTimes({ status: 'fail', message: 'has the secret' }),
    );
  });

  it('ends on causes that loop', () => {
    const exception = new Error('Own', { cause: new Error('Own') });
    exception.cause.cause = exception;
    return expectMessage(exception, 'Own');
  });

  it('sends an envelope for an error whose wrapped errors cannot be read', async () => {
    const exception = Object.defineProperty(new Error('Own'), 'parent', {
      get: throwing(new Error('Not loaded')),
    });
    expect(await ways.ask(throwing(exception))).toMatchObject(fourTimes({ status: 'error' }));
  });
});
