// With an emulator's address, the library fetches no keys and no access token. It takes unsigned
// tokens, and sends its requests to that address alone. The server there is this spec's own.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { UseGuards } from '@nestjs/common';
import { deleteApp, initializeApp } from 'firebase-admin/app';
import { Auth, getAuth } from 'firebase-admin/auth';
import { Jsend } from 'nestjs-jsend';
import { useApp } from '../../support/app.js';
import { endpoints } from './support/endpoints.js';
import { loadRecipe } from './support/recipes.js';
import { everyWay, succeeded } from './support/ways.js';

const projectId = 'demo-jsend';
let firebase, auth, isDown;

const server = createServer((_request, response) => {
  response.writeHead(isDown ? 403 : 200, { 'content-type': 'application/json' });
  const error = { message: 'UNHEARD_OF', details: 'upstream text' };
  response.end(JSON.stringify(isDown ? { error } : { users: [{ localId: 'ada' }] }));
});

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process.env.FIREBASE_AUTH_EMULATOR_HOST = `127.0.0.1:${server.address().port}`;
  const credential = { getAccessToken: async () => ({ access_token: 'none', expires_in: 3600 }) };
  firebase = initializeApp({ projectId, credential, serviceAccountId: 'none@example.com' });
  auth = getAuth(firebase);
});
beforeEach(() => {
  isDown = false;
});
afterAll(async () => {
  await deleteApp(firebase);
  server.close().closeAllConnections();
});

function tokenFor(seconds) {
  const exp = Math.floor(Date.now() / 1000) + seconds;
  const claims = {
    aud: projectId,
    iss: `https://securetoken.google.com/${projectId}`,
    sub: 'ada',
    exp,
  };
  const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');
  return `${encode({ alg: 'none', typ: 'JWT' })}.${encode(claims)}.`;
}

describe.each(everyWay)('Firebase Admin on $way, on $adapter', ({ adapter, ask }) => {
  const { FirebaseGuard } = loadRecipe('firebase.guard.ts');
  const verify = ({ token }) => auth.verifyIdToken(token);
  const { controllers, providers } = endpoints({
    verify: { run: verify },
    report: { run: (input) => verify(input).catch((error) => Jsend.fail({ error })) },
    guarded: { decorators: [UseGuards(FirebaseGuard)], run: () => 'in' },
  });
  const app = useApp(adapter, {
    jsend: { exposeErrors: true },
    controllers,
    providers: [...providers, { provide: Auth, useFactory: () => auth }],
  });
  const error = (code) => ({
    status: 'error',
    statusCode: 500,
    message: 'Firebase Admin threw an error',
    code,
  });
  const askWith = (token) => ask(app, 'guarded', {}, token && { authorization: `Bearer ${token}` });

  it('keeps the code of an expired token', async () => {
    expect(await ask(app, 'verify', { token: tokenFor(-60) })).toEqual(
      error('auth/id-token-expired'),
    );
  });

  it("logs the other server's body, and does not send it", async () => {
    isDown = true;
    const input = { token: tokenFor(60) };
    expect(await ask(app, 'verify', input)).toEqual(error('auth/internal-error'));
    expect(app.logs).toMatchObject([{ text: expect.stringContaining('upstream text') }]);
    expect((await ask(app, 'report', input)).data).toEqual({ error: { name: 'Error' } });
  });

  it('gives 401 by the recipe, for an expired, malformed or missing token', async () => {
    const refused = (code) => ({ status: 'fail', statusCode: 401, data: 'Sign in again.', code });
    expect(await askWith(tokenFor(60))).toEqual(succeeded('in'));
    expect(await askWith(tokenFor(-60))).toEqual(refused('auth/id-token-expired'));
    expect(await askWith('garbage')).toEqual(refused('auth/argument-error'));
    expect(await askWith(undefined)).toEqual(refused('auth/argument-error'));
  });

  it('keeps an outage a 500 by the recipe', async () => {
    isDown = true;
    expect(await askWith(tokenFor(60))).toEqual(error('auth/internal-error'));
  });
});
