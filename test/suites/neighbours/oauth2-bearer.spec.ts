import { createHmac } from 'node:crypto';
import { auth, requiredScopes } from 'express-oauth2-jwt-bearer';
import { success, useApp } from '../../support/app.js';
import { run, ScriptController } from '../../support/script.controller.js';

// With a shared secret, the package asks the issuer for no keys.
const options = {
  issuer: 'http://127.0.0.1/',
  audience: 'api',
  secret: 'a secret of more than thirty-two bytes',
  tokenSigningAlg: 'HS256',
};

function tokenWith(scope, secret = options.secret) {
  const claims = {
    iss: options.issuer,
    aud: 'api',
    exp: Math.floor(Date.now() / 1000) + 60,
    scope,
  };
  const signed = [{ alg: 'HS256' }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${createHmac('sha256', secret).update(signed).digest('base64url')}`;
}

describe('express-oauth2-jwt-bearer', () => {
  const app = useApp('express', {
    controllers: [ScriptController],
    setup: (it) => it.use(auth(options), requiredScopes('read')),
  });
  const getWith = (token) =>
    run(app, () => 1).set(token ? { authorization: `Bearer ${token}` } : {});

  it('lets a good token pass', () => getWith(tokenWith('read')).expect(200, success(1)));

  it.each([
    ['no token', undefined, 401, /^Bearer realm="api"/],
    ['a wrong signature', tokenWith('read', 'another'), 401, /error="invalid_token"/],
    ['another scope', tokenWith('write'), 403, /error="insufficient_scope".*scope="read"/],
  ])('sends its challenge for %s', async (_name, token, status, challenge) => {
    const { body } = await getWith(token).expect(status).expect('www-authenticate', challenge);
    expect(body.status).toBe('fail');
    expect(app.logs).toEqual([]);
  });
});
