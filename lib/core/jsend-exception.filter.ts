import {
  type ArgumentsHost,
  Catch,
  type ExceptionFilter,
  type OnModuleInit,
  SetMetadata,
  type Type,
} from '@nestjs/common';
import { BaseExceptionFilter, ModuleRef } from '@nestjs/core';
import { forgetSuccess } from './http/failure-headers.js';
import {
  type HttpRequest,
  type HttpResponse,
  isHttpResponse,
  rawResponse,
  setHeaders,
  setJsonType,
} from './http/messages.js';
import { isBodiless } from './http/status-codes.js';
import { logError } from './log.js';
import { failedInExpressMiddleware } from './neighbours/express.js';
import {
  dropInvalidHeaders,
  failedInFastifyHook,
  isFastifyRequest,
  watchHooks,
} from './neighbours/fastify.js';
import { isLogged, type PreparedResponse } from './responder.js';
import { routeTarget, wireStatusOf } from './route-target.js';
import { type Runtime, RuntimeRef } from './runtime.js';

const OWN_FILTER = 'nestjs-jsend:filter';

/** Sends exceptions as `fail` or `error`. `JsendModule` registers it, unless `global` is false. */
@Catch()
@SetMetadata(OWN_FILTER, true)
export class JsendExceptionFilter implements ExceptionFilter<unknown>, OnModuleInit {
  private readonly jsendRuntime: RuntimeRef;

  constructor(moduleRef: ModuleRef) {
    this.jsendRuntime = new RuntimeRef(moduleRef, 'JsendExceptionFilter');
  }

  /** Stops start-up if `JsendModule` is not imported. */
  onModuleInit(): void {
    watchHooks(this.jsendRuntime.get().adapterHost.httpAdapter);
  }

  /** Ends the HTTP request. On any other transport it does nothing, and Nest's own handling runs. */
  catch(exception: unknown, host: ArgumentsHost): void {
    const [request, response] = host.getArgs<[HttpRequest, unknown]>();
    if (host.getType() !== 'http' || !isHttpResponse(response)) return;
    const runtime = this.jsendRuntime.get();
    const target = routeTarget(runtime.settings, request, failedInMiddleware(request));
    try {
      if (runtime.routes.isOptedOut(request)) {
        new BaseExceptionFilter(runtime.adapterHost.httpAdapter).catch(exception, host);
        return;
      }
      const answer = runtime.responder.respondToException(exception, target);
      if (!rawResponse(response).headersSent) return send(answer, response, runtime);
      // As when a guard redirects and returns false.
      if (finishIfAnswered(response)) return;
      // Errors have been logged already. A fail is logged only here, as the client never sees it.
      if (!isLogged(answer.reply)) {
        logError(`${target.label()} failed after its response had begun`, exception);
      }
    } catch (error) {
      // Nest does not catch what a filter throws, so it would end the process.
      logError(`${target.label()} could not be answered`, error, exception);
    }
    cutOff(response);
  }
}

/** True for `JsendExceptionFilter` of either build, and for a subclass. */
export function isJsendFilter(filter: Type): boolean {
  return Reflect.hasMetadata(OWN_FILTER, filter);
}

/** Nest does not tell a filter whether a route threw, or a middleware or hook. The platforms do. */
function failedInMiddleware(request: HttpRequest): boolean {
  return isFastifyRequest(request)
    ? failedInFastifyHook(request)
    : failedInExpressMiddleware(request);
}

function send(
  { reply, statusCode, json }: PreparedResponse,
  response: HttpResponse,
  runtime: Runtime,
): void {
  const adapter = runtime.adapterHost.httpAdapter;
  forgetSuccess(response);
  setHeaders(response, reply.headers);
  if (isBodiless(statusCode)) {
    adapter.reply(response, undefined, statusCode);
    return;
  }
  setJsonType(response);
  const sentStatus = wireStatusOf(statusCode, runtime.settings);
  try {
    adapter.reply(response, json, sentStatus);
  } catch {
    dropInvalidHeaders(response);
    adapter.reply(response, json, sentStatus);
  }
}

/** A redirect is whole once its headers are out, though a session store may hold back its end. */
function finishIfAnswered(response: HttpResponse): boolean {
  const raw = rawResponse(response);
  if (raw.writableEnded) return true;
  const isRedirect = raw.statusCode >= 300 && raw.statusCode < 400;
  if (isRedirect) raw.end();
  return isRedirect;
}

/** Ending a half-written response would pass it off as complete. */
function cutOff(response: HttpResponse): void {
  const raw = rawResponse(response);
  if (!raw.writableEnded) raw.destroy();
}
