// Ways to protect a route. Each gets a route of its own, `DELETE /<name>/:id`, which is also the
// action `<name>.remove`, and lets only the row's owner through.
import { AsyncLocalStorage } from 'node:async_hooks';
import {
  Catch,
  Controller,
  Delete,
  HttpException,
  Inject,
  Injectable,
  Module,
  Param,
  RequestMethod,
  Scope,
  SetMetadata,
  UseFilters,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { APP_GUARD, REQUEST } from '@nestjs/core';
import createError from 'http-errors';
import { Action, ActionService } from 'nestjs-jsend';
import { guard, requestOf, responseOf } from '../batch.js';

export const OWNERS = { 1: 'ada', 2: 'bob' };
export const credentialsOf = (user) => (user ? { authorization: `Bearer ${user}` } : {});
export const userOf = ({ headers }) => headers.authorization?.replace('Bearer ', '');

/** On Fastify, middleware gets Node's own request and response. */
export const rawOf = (message) => message.raw ?? message;
export const urlOf = (request) => new URL(request.originalUrl ?? request.url, 'http://app');
export const isUnder = (name, request) => urlOf(request).pathname.startsWith(`/${name}/`);
export const turn = () => new Promise((resolve) => setImmediate(resolve));

export function send(response, status, body = '', headers = {}) {
  const isText = typeof body === 'string';
  const type = isText ? 'text/plain' : 'application/json';
  response.writeHead(status, { 'content-type': type, ...headers });
  response.end(isText ? body : JSON.stringify(body));
}

function isOwner(request) {
  const user = userOf(request);
  return user !== undefined && user === OWNERS[urlOf(request).pathname.split('/').at(-1)];
}

function demand(isAllowed, status = 403) {
  if (!isAllowed) throw new HttpException('Not yours', status);
}

const refusing = (refuse) => (request, response, next) =>
  isOwner(request) ? next() : refuse(response, next);

const mounted = (status, refuse) => ({
  status,
  setup: (app, { name }) => app.use(`/${name}`, refusing(refuse)),
});

const bound = (middleware) => (consumer, route) =>
  consumer.apply(middleware).forRoutes(route.controller);

const guarded = (check) => [UseGuards(guard((context) => check(requestOf(context))))];

/** Middleware flags only an owner's request. A flag that leaked to the next call would let that call in. */
const marked = (mark, hasMark) => ({
  status: 403,
  configure: bound((request, _response, next) => {
    if (isOwner(request)) mark(request);
    next();
  }),
  decorators: guarded((request) => demand(hasMark(rawOf(request)))),
});

const instanceOf = (app) => app.getHttpAdapter().getInstance();

async function refuseInHook(request, reply) {
  await turn();
  if (!isOwner(request)) return reply.code(401).send({ reason: 'Not yours' });
}

const hook = (stage) => ({
  on: ['fastify'],
  status: 401,
  setup: (app, { name }) =>
    instanceOf(app).addHook(stage, async (request, reply) => {
      if (isUnder(name, request)) return refuseInHook(request, reply);
    }),
});

@Injectable()
class AuthMiddleware {
  async use(request, _response, next) {
    await turn();
    demand(isOwner(request), 401);
    next();
  }
}

@Injectable({ scope: Scope.REQUEST })
class Verdict {
  isAllowed = false;
}

@Injectable()
class VerdictMiddleware {
  constructor(private readonly verdict: Verdict) {}
  use(request, _response, next) {
    if (isOwner(request)) this.verdict.isAllowed = true;
    next();
  }
}

@Injectable()
class VerdictGuard {
  constructor(private readonly verdict: Verdict) {}
  canActivate() {
    demand(this.verdict.isAllowed);
    return true;
  }
}

@Injectable({ scope: Scope.REQUEST })
class RememberingGuard {
  isAllowed;
  constructor(@Inject(REQUEST) request) {
    this.isAllowed = isOwner(request);
  }
  canActivate() {
    demand(this.isAllowed);
    return true;
  }
}

@Catch()
class HidingFilter {
  catch(_exception, host) {
    responseOf(host).status(404).send({ reason: 'No such row' });
  }
}

const globalGuard = guard((context) => {
  if (Reflect.getMetadata('owned', context.getHandler())) demand(isOwner(requestOf(context)));
});

const store = new AsyncLocalStorage();

/** `status` is the refusal's. `on` names the adapters, unless the way works on all. */
const protections = {
  'class-middleware': { status: 401, configure: bound(AuthMiddleware) },
  'method-middleware': {
    status: 401,
    configure: (consumer, { name }) =>
      consumer
        .apply(AuthMiddleware)
        .forRoutes({ path: `${name}/:id`, method: RequestMethod.DELETE }),
  },
  'excluding-middleware': {
    status: 401,
    configure: (consumer, { name, controller }) =>
      consumer
        .apply(AuthMiddleware)
        .exclude({ path: `${name}/:id`, method: RequestMethod.POST })
        .forRoutes(controller),
  },
  'basic-auth': mounted(401, (response) =>
    send(response, 401, 'Sign in', { 'www-authenticate': 'Basic' }),
  ),
  'empty-refusal': mounted(401, (response) => send(response, 401)),
  'json-refusal': mounted(403, (response) => send(response, 403, { reason: 'Not yours' })),
  'jsend-refusal': mounted(402, (response) =>
    send(response, 402, { status: 'fail', data: { plan: 'free' }, code: 'upgrade' }),
  ),
  'chunked-refusal': mounted(403, async (response) => {
    response.writeHead(403, { 'content-type': 'text/plain; charset=utf-8' });
    for (const byte of Buffer.from('Accès refusé')) {
      response.write(Buffer.of(byte));
      await turn();
    }
    response.end();
  }),
  maintenance: mounted(503, (response) => send(response, 503, { reason: 'Closed' })),
  redirect: mounted(302, (response) => send(response, 302, '', { location: '/login' })),
  'own-answer': mounted(200, (response) => send(response, 200, { cached: true })),
  'passed-error': mounted(401, (_response, next) => next(createError(401, 'Not yours'))),
  'unexpected-error': mounted(500, (_response, next) => next(new Error('No directory'))),
  'app-wide-middleware': {
    status: 401,
    setup: (app, { name }) =>
      app.use((request, response, next) =>
        isUnder(name, request) && !isOwner(request) ? send(response, 401, 'Sign in') : next(),
      ),
  },
  'app-param': {
    on: ['express'],
    status: 403,
    parameter: 'ownedId',
    setup: (app) =>
      instanceOf(app).param(
        'ownedId',
        refusing((response) => response.sendStatus(403)),
      ),
  },
  'earlier-express-route': {
    on: ['express'],
    status: 403,
    setup: (app, { name }) =>
      instanceOf(app).delete(
        `/${name}/:id`,
        refusing((response) => response.sendStatus(403)),
      ),
  },
  'on-request': hook('onRequest'),
  'pre-parsing': hook('preParsing'),
  'pre-validation': hook('preValidation'),
  'pre-handler': hook('preHandler'),
  'on-route': {
    on: ['fastify'],
    status: 401,
    setup: (app, { name }) =>
      instanceOf(app).addHook('onRoute', (route) => {
        if (route.url.startsWith(`/${name}/`)) route.preHandler = refuseInHook;
      }),
  },
  'marked-request': marked(
    (request) => {
      request.isOwner = true;
    },
    (request) => request.isOwner,
  ),
  'marked-user': marked(
    (request) => {
      request.user = { isOwner: true };
    },
    (request) => request.user?.isOwner,
  ),
  'marked-header': marked(
    (request) => {
      request.headers['x-is-owner'] = 'yes';
    },
    (request) => request.headers['x-is-owner'],
  ),
  'scoped-provider': {
    status: 403,
    configure: bound(VerdictMiddleware),
    decorators: [UseGuards(VerdictGuard)],
  },
  'async-store': {
    status: 403,
    // In an atomic batch without `inTransaction`, a guard finds the batch's stores.
    needsOwnStore: true,
    configure: bound((request, _response, next) => store.run(isOwner(request), next)),
    decorators: guarded(async () => {
      await turn();
      demand(store.getStore());
    }),
  },
  guard: { status: 403, decorators: guarded((request) => demand(isOwner(request))) },
  'global-guard': { status: 403, decorators: [SetMetadata('owned', true)] },
  'scoped-guard': { status: 403, decorators: [UseGuards(RememberingGuard)] },
  'guard-that-keeps-its-verdict': {
    status: 403,
    decorators: guarded((request) => {
      request.verdict ??= isOwner(request);
      return demand(request.verdict);
    }),
  },
  'guard-that-sets-the-user': {
    status: 403,
    decorators: guarded((request) => {
      if (isOwner(request)) request.user = { isOwner: true };
      demand(request.user?.isOwner);
    }),
  },
  interceptor: {
    status: 403,
    decorators: [
      UseInterceptors({
        intercept(context, next) {
          demand(isOwner(requestOf(context)));
          return next.handle();
        },
      }),
    ],
  },
  'route-filter': {
    status: 404,
    decorators: [UseFilters(HidingFilter), ...guarded(isOwner)],
  },
};

function createController(name, { parameter = 'id', decorators = [] }, onRemove) {
  @ActionService(name)
  @Controller(name)
  class RowsController {
    @Action() @Delete(`:${parameter}`) remove(@Param(parameter) id) {
      onRemove(`${name}/${id}`);
      return { removed: id };
    }
  }
  const { prototype } = RowsController;
  Reflect.decorate(decorators, prototype, 'remove', { value: prototype.remove });
  return RowsController;
}

/** The protected routes of an adapter. A handler that runs tells `onRemove` its `<name>/<id>`. */
export function protectedRoutes(adapter, onRemove) {
  const routes = Object.entries(protections)
    .filter(([, { on }]) => on?.includes(adapter) ?? true)
    .map(([name, way]) => ({
      ...way,
      name,
      controller: createController(name, way, onRemove),
      argsFor: (id) => ({ params: { [way.parameter ?? 'id']: id } }),
    }));

  @Module({
    controllers: routes.map(({ controller }) => controller),
    providers: [Verdict, { provide: APP_GUARD, useValue: globalGuard }],
  })
  class ProtectedModule {
    configure(consumer) {
      for (const route of routes) route.configure?.(consumer, route);
    }
  }

  const setup = (app) => routes.forEach((route) => route.setup?.(app, route));
  return { routes, module: ProtectedModule, setup };
}
