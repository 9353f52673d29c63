import expressSession from 'express-session';
import { Passport } from 'passport';

// Each way sets `request.user` in the callback of a query. That callback runs in the async context
// that opened the pool's connection, whichever request it is for.

const FIND_ACCOUNT = 'select name from accounts where name = $1';

export const byToken = {
  name: 'a token',
  setup(app, pool) {
    app.use((request, _response, next) =>
      pool.query(FIND_ACCOUNT, [request.headers.authorization], (error, result) => {
        request.user = result?.rows[0];
        next(error);
      }),
    );
  },
  headersOf: async (_http, name) => ({ authorization: name }),
};

export const byPassport = {
  name: "Passport's session",
  setup(app, pool) {
    const passport = new Passport();
    passport.serializeUser(({ name }, done) => done(null, name));
    passport.deserializeUser((name, done) =>
      pool.query(FIND_ACCOUNT, [name], (error, result) => done(error, result?.rows[0] ?? false)),
    );
    const secret = 'A secret for tests.';
    app.use(expressSession({ secret, resave: false, saveUninitialized: false }));
    app.use(passport.initialize(), passport.session());
    // A login makes no query, so the pool stays cold.
    app.use('/login', (request, response) =>
      request.logIn({ name: request.query.name }, () => response.end()),
    );
  },
  async headersOf(http, name) {
    const { headers } = await http.post('/login').query({ name }).expect(200);
    return { cookie: headers['set-cookie'][0].split(';')[0] };
  },
};
