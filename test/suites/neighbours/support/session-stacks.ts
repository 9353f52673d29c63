import { promisify } from 'node:util';
import fastifyCookie from '@fastify/cookie';
import secureSession from '@fastify/secure-session';
import fastifySession from '@fastify/session';
import cookieSession from 'cookie-session';
import expressSession from 'express-session';
import { Passport } from 'passport';

export const secret = 'A secret that is long enough for all of them.';
const alwaysSaving = { secret, resave: true, saveUninitialized: true };

function withPassport(app, ...middleware) {
  const passport = new Passport();
  passport.serializeUser((user, done) => done(null, user.name));
  passport.deserializeUser((name, done) => done(null, { name }));
  app.use(...middleware, passport.initialize(), passport.session());
}

async function withFastifySession(app, options) {
  await app.register(fastifyCookie);
  await app.register(fastifySession, { secret, cookie: { secure: false }, ...options });
}

const byFastifySession = {
  adapter: 'fastify',
  hasStore: true,
  logIn: (request) => request.session.regenerate().then(() => request.session.set('name', 'Ada')),
  logOut: (request) => request.session.destroy(),
  nameOn: (request) => request.session?.get('name'),
};

const byPassport = {
  adapter: 'express',
  logIn: (request) => promisify(request.logIn).call(request, { name: 'Ada' }, {}),
  logOut: (request) => promisify(request.logOut).call(request, {}),
  nameOn: (request) => request.user?.name,
};

/** Passport needs these two, which cookie-session lacks. */
function addSessionMethods({ session }, _response, next) {
  const value = (done) => done();
  // The calls of a batch share one session.
  if (!session.regenerate)
    Object.defineProperties(session, { regenerate: { value }, save: { value } });
  next();
}

/** `hasStore` marks those that keep a session on the server. */
export const stacks = {
  'express-session and Passport': {
    ...byPassport,
    hasStore: true,
    setup: (app) =>
      withPassport(app, expressSession({ secret, resave: false, saveUninitialized: false })),
  },
  'express-session that always saves, and Passport': {
    ...byPassport,
    hasStore: true,
    setup: (app) => withPassport(app, expressSession(alwaysSaving)),
  },
  'express-session that always saves': {
    adapter: 'express',
    hasStore: true,
    setup: (app) => app.use(expressSession({ ...alwaysSaving, rolling: true })),
    logIn: async (request) => {
      await promisify(request.session.regenerate).call(request.session);
      request.session.name = 'Ada';
    },
    logOut: ({ session }) => promisify(session.destroy).call(session),
    nameOn: (request) => request.session?.name,
  },
  'cookie-session and Passport': {
    ...byPassport,
    setup: (app) => withPassport(app, cookieSession({ secret }), addSessionMethods),
  },
  'cookie-session': {
    adapter: 'express',
    setup: (app) => app.use(cookieSession({ secret })),
    logIn: (request) => {
      request.session = { name: 'Ada' };
    },
    logOut: (request) => {
      request.session = null;
    },
    nameOn: (request) => request.session?.name,
  },
  '@fastify/session with `rolling`': {
    ...byFastifySession,
    setup: (app) => withFastifySession(app, { rolling: true, saveUninitialized: true }),
  },
  '@fastify/session that saves only changes': {
    ...byFastifySession,
    setup: (app) => withFastifySession(app, { rolling: false, saveUninitialized: false }),
  },
  '@fastify/secure-session': {
    adapter: 'fastify',
    setup: (app) => app.register(secureSession, { key: Buffer.alloc(32, 1) }),
    logIn: (request) => request.session.set('name', 'Ada'),
    logOut: (request) => request.session.delete(),
    nameOn: (request) => (request.session.deleted ? undefined : request.session.get('name')),
  },
};
