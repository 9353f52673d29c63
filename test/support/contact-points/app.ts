// An app that asks a script what to do at each point where a batch runs the app's code.
import fastifyCookie from '@fastify/cookie';
import {
  Body,
  Controller,
  Module,
  Param,
  Post,
  Req,
  Res,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { Action, ActionService, getActionCall, Jsend } from 'nestjs-jsend';
import { defer, mergeMap } from 'rxjs';
import { nestMajor, startApp } from '../app.js';
import { Ledger } from '../ledger.js';
import { FAILING_POINTS, Script } from './faults.js';

export const ledger = new Ledger();
/** Each call's script, by a key that no other call of any batch has. */
export const scripts = new Map();
/** The batch under test: its script, its number of calls, and how often it was checked. */
export const batch = { script: new Script(), size: 0, checks: 0 };

const scriptOfCall = ({ args }) => scripts.get(args.key ?? args.params.key);
function scriptOfRequest(request) {
  const [key] = /key\d+/.exec(request.originalUrl ?? request.url) ?? [];
  return key ? scripts.get(key) : batch.script;
}

class PlannedError extends Error {
  constructor(readonly key) {
    super('Planned');
  }
}

function setHeader(response, name, value) {
  if (response.header) response.header(name, value);
  else response.setHeader(name, value);
}

function setCookie(response, name, value, path) {
  if (response.cookie) response.cookie(name, value, { path });
  else if (response.header) response.header('set-cookie', `${name}=${value}; Path=${path}`);
  else response.appendHeader('set-cookie', `${name}=${value}; Path=${path}`);
}

function touchHttp(script, key, request, response) {
  setHeader(response, `x-${key}`, script.at('header', 'set'));
  setCookie(response, key, script.at('cookie', 'set'), script.at('cookiePath', '/'));
  if (script.isAt('requestUser')) request.user = script.at('requestUser');
  if (script.isAt('requestHeader')) request.headers['x-passed-on'] = script.at('requestHeader');
  for (const [point, name] of [
    ['requestUserGetter', 'user'],
    ['requestStateGetter', 'state'],
  ]) {
    const getter = { get: () => script.at(point), enumerable: true, configurable: true };
    if (script.isAt(point)) Object.defineProperty(request, name, getter);
  }
}

function resultOf(script, key, data) {
  const point = script.fault?.point;
  const headers = (name) => ({ headers: { [name]: script.at(point) } });
  if (point === 'replyHeader') return Jsend.success(data, headers('x-reply'));
  if (point === 'replyCookie') return Jsend.success(data, headers('set-cookie'));
  if (point === 'copiedReplyHeader') return { ...Jsend.success(data), ...headers('x-reply') };
  if (point === 'copiedReplyCookie') return { ...Jsend.success(data), ...headers('set-cookie') };
  if (point === 'copiedReplyRetryAfter') return { ...Jsend.fail('No'), ...headers('retry-after') };
  if (point === 'failData') throw Jsend.fail({ reason: script.at(point) });
  if (FAILING_POINTS.includes(point)) throw new PlannedError(key);
  return script.at('method', data);
}

/** The body of every action. It writes a row, and gives a `text` that a later call can refer to. */
function work({ key, received }, request?, response?) {
  const script = scripts.get(key);
  ledger.write(key);
  if (request) touchHttp(script, key, request, response);
  return resultOf(script, key, { key, received, text: script.at('resultField', `from ${key}`) });
}

async function workLater(args, request?, response?) {
  await new Promise(setImmediate);
  return work(args, request, response);
}

const guard = {
  canActivate: (context) => scriptOfCall(getActionCall(context)).at('guard', true),
};

const interceptor = {
  async intercept(context, next) {
    const script = scriptOfCall(getActionCall(context));
    await script.at('interceptorBefore');
    return next.handle().pipe(mergeMap(async (result) => script.at('interceptorAfter', result)));
  },
};

const ServiceAction = () => Action({ unchecked: true });
const Response = () => Res({ passthrough: true });

/** Its calls take the shortest path, since nothing looks at their request. */
@ActionService('Bare')
class BareService {
  @ServiceAction() sync(args) {
    return work(args);
  }
  @ServiceAction() async(args) {
    return workLater(args);
  }
  @ServiceAction() observable(args) {
    return defer(() => workLater(args));
  }
}

@ActionService('Plain')
class PlainService {
  @ServiceAction() sync(args, @Req() request, @Response() response) {
    return work(args, request, response);
  }
  @ServiceAction() async(args, @Req() request, @Response() response) {
    return workLater(args, request, response);
  }
  @ServiceAction() observable(args, @Req() request, @Response() response) {
    return defer(() => workLater(args, request, response));
  }
}

@ActionService('Guarded')
@UseGuards(guard)
@UseInterceptors(interceptor)
class GuardedService extends PlainService {}

@ActionService('Route')
@Controller(':key')
@UseGuards(guard)
@UseInterceptors(interceptor)
class RouteController {
  @Action()
  @Post('sync')
  sync(@Param('key') key, @Body() body, @Req() request, @Response() response) {
    return work({ key, ...body }, request, response);
  }
  @Action()
  @Post('async')
  async(@Param('key') key, @Body() body, @Req() request, @Response() response) {
    return workLater({ key, ...body }, request, response);
  }
  @Action()
  @Post('observable')
  observable(@Param('key') key, @Body() body, @Req() request, @Response() response) {
    return defer(() => workLater({ key, ...body }, request, response));
  }
}

function middleware(request, response, next) {
  const script = scriptOfRequest(request);
  if (script.isAt('middlewareHeader')) response.setHeader('x-early', script.at('middlewareHeader'));
  const waiting = script.at('middleware');
  return waiting ? waiting.then(() => next()) : next();
}

@Module({ controllers: [RouteController], providers: [BareService, PlainService, GuardedService] })
class ActionsModule {
  configure(consumer) {
    consumer.apply(middleware).forRoutes(RouteController);
  }
}

async function commitOrRollBack(script, run) {
  try {
    await ledger.transaction(run, () => script.at('commit'));
  } catch (error) {
    await script.at('rollback');
    throw error;
  }
}

function transaction(run) {
  const { script } = batch;
  const beginning = script.at('begin');
  return Promise.resolve(beginning).then(() => commitOrRollBack(script, run));
}

const moduleHooks = {
  onError: (_exception, { call }) => call && scriptOfCall(call).at('onError'),
  mapException(exception) {
    if (!(exception instanceof PlannedError)) return undefined;
    const script = scripts.get(exception.key);
    if (script.isAt('mappedData')) return Jsend.fail({ reason: script.at('mappedData') });
    return script.at('mapException');
  },
  optional(request) {
    const script = scriptOfRequest(request);
    return script.isAt('optionalKey') ? { extra: script.at('optionalKey') } : script.at('optional');
  },
};

const batchHooks = {
  aroundCall(run, { call }) {
    const script = scriptOfCall(call);
    const waiting = script.at('aroundCallBefore');
    const running = waiting ? waiting.then(run) : run();
    return running.then((item) => script.at('aroundCallAfter', item));
  },
  onItem: (_item, { call }) => scriptOfCall(call).at('onItem'),
  // It is asked before each method, and last before the commit.
  inTransaction() {
    const { script, size } = batch;
    const check = ++batch.checks;
    if (check === 1) return script.at('inTransactionFirst', ledger.isInTransaction);
    if (check > size) return script.at('inTransactionLast', ledger.isInTransaction);
    return ledger.isInTransaction;
  },
};

/** Without `hasHooks` the app has only `transaction`, so that calls can stay synchronous. */
export function startScriptedApp(adapter, { hasHooks, ...batchOptions }) {
  // @fastify/cookie 11 needs Fastify 5, which came with Nest 11.
  const hasCookiePlugin = adapter === 'fastify' && nestMajor >= 11;
  return startApp(adapter, {
    imports: [ActionsModule],
    setup: (app) => hasCookiePlugin && app.register(fastifyCookie),
    jsend: {
      ...(hasHooks && moduleHooks),
      batch: { transaction, ...(hasHooks && batchHooks), ...batchOptions },
    },
  });
}
