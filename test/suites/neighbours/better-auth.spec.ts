import { betterAuth } from 'better-auth';
import { memoryAdapter } from 'better-auth/adapters/memory';
import { APIError } from 'better-auth/api';
import { adapters, useApp, withApp } from '../../support/app.js';
import { endpoints, throwing } from './support/endpoints.js';
import { loadRecipe } from './support/recipes.js';
import { everyWay } from './support/ways.js';

const auth = betterAuth({
  baseURL: 'http://127.0.0.1',
  secret: crypto.randomUUID(),
  database: memoryAdapter({ user: [], session: [], account: [], verification: [] }),
  emailAndPassword: { enabled: true },
  telemetry: { enabled: false },
  logger: { disabled: true },
});
const listSessions = () => auth.api.listSessions({ headers: new Headers() });
const signIn = () =>
  auth.api.signInEmail({ body: { email: 'ada@example.com', password: 'wrong' } });

const served = endpoints({
  bare: { run: throwing(() => new APIError('UNAUTHORIZED')) },
  down: { run: throwing(() => new APIError('SERVICE_UNAVAILABLE', { message: 'No database' })) },
  signIn: { run: signIn },
});

describe.each(adapters)("better-auth's APIError from middleware, on %s", (adapter) => {
  const setup = (app) => {
    app.use('/bare', (_request, _response, next) => next(new APIError('UNAUTHORIZED')));
    app.use('/sessions', (_request, _response, next) => {
      listSessions().then(() => next(), next);
    });
  };

  it.each([true, false])('is a 401 fail, with exposeErrors: %s', (exposeErrors) =>
    withApp(adapter, { setup, jsend: { exposeErrors } }, async ({ http, logs }) => {
      const body = { status: 'fail', data: 'Unauthorized', message: 'Unauthorized', code: 401 };
      await http.get('/bare').expect(401, body);
      await http.get('/sessions').expect(401, body);
      expect(logs).toEqual([]);
    }),
  );

  it("is told from an SDK's error of the same name", () => {
    const parts = { name: 'APIError', statusCode: 401, body: 'upstream', headers: {} };
    const error = Object.assign(new Error('upstream'), parts);
    const setup = (app) => app.use((_request, _response, next) => next(error));
    return withApp(adapter, { setup }, ({ http }) => http.get('/').expect(500));
  });
});

describe.each(everyWay)("better-auth's APIError from $way, on $adapter", ({ adapter, ask }) => {
  const plain = useApp(adapter, served);
  const mapped = useApp(adapter, {
    ...served,
    jsend: { ...loadRecipe('better-auth.options.ts').betterAuthOptions, exposeErrors: false },
  });

  it('is an unexpected error with its own message', async () => {
    const error = (message) => ({ status: 'error', statusCode: 500, message });
    expect(await ask(plain, 'bare')).toMatchObject(error('Internal server error'));
    expect(await ask(plain, 'signIn')).toMatchObject(error('Invalid email or password'));
  });

  it('keeps a 4xx by the recipe, and hides a 5xx', async () => {
    const fail = (data, code) => ({ status: 'fail', statusCode: 401, data, code });
    expect(await ask(mapped, 'bare')).toEqual(fail('UNAUTHORIZED', 401));
    expect(await ask(mapped, 'signIn')).toEqual(
      fail('Invalid email or password', 'INVALID_EMAIL_OR_PASSWORD'),
    );
    expect(await ask(mapped, 'down')).toMatchObject({
      statusCode: 500,
      message: 'Internal server error',
    });
  });
});
