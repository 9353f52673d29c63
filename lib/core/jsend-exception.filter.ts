import {
  type ArgumentsHost,
  Catch,
  type ExceptionFilter,
  type OnModuleInit,
  SetMetadata,
  type Type,
} from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { forgetContent, forgetSuccess } from './http/failure-headers.js';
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
import { isLogged, type PreparedResponse, routeTarget, wireStatusOf } from './responder.js';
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

  /**
   * Ends the HTTP request. On any other transport it does nothing, and Nest's own handling runs.
   */
  catch(exception: unknown, host: ArgumentsHost): void {
    const [request, response] = host.getArgs<[HttpRequest, unknown]>();
    if (host.getType() !== 'http' || !isHttpResponse(response)) return;
    const runtime = this.jsendRuntime.get();
    const target = routeTarget(runtime.settings, request, () => failedInMiddleware(request));
    try {
      const { optOuts } = runtime;
      optOuts.handler.addHeaders?.(request, response);
      if (optOuts.covers(request)) return optOuts.handler.catch(exception, host);
      const prepared = runtime.responder.respondToException(exception, target);
      if (!rawResponse(response).headersSent) {
        runtime.observer?.onEnvelope(request, response, prepared);
        return send(prepared, response, runtime);
      }
      // A guard may have redirected, and then returned false.
      if (finishIfAnswered(response)) return;
      // An error is logged already. A fail is logged here, because the client never sees it.
      if (!isLogged(prepared.reply)) {
        logError(`${target.label()} failed after its response had begun`, exception);
      }
    } catch (error) {
      // Nest does not catch what a filter throws, and the process would end.
      logError(`${target.label()} could not be answered`, error, exception);
    }
    cutOff(response);
  }
}

/** True for `JsendExceptionFilter` of either build, and for a subclass. */
export function isJsendFilter(filter: Type): boolean {
  return Reflect.hasMetadata(OWN_FILTER, filter);
}

/**
 * Nest does not tell a filter whether a handler threw or middleware did, so the platform is asked.
 */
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
  // A redirect or a 304 is a success of its route, so its ETag and cache lifetime hold.
  if (reply.status === 'success' && statusCode >= 300) forgetContent(response);
  else forgetSuccess(response, statusCode);
  setHeaders(response, reply.headers);
  if (isBodiless(statusCode)) {
    adapter.reply(response, undefined, statusCode);
    return;
  }
  setJsonType(response);
  const wireStatus = wireStatusOf(statusCode, runtime.settings);
  try {
    adapter.reply(response, json, wireStatus);
  } catch {
    dropInvalidHeaders(response);
    adapter.reply(response, json, wireStatus);
  }
}

/** A redirect is complete once its headers are sent, even while a session store delays its end. */
function finishIfAnswered(response: HttpResponse): boolean {
  const raw = rawResponse(response);
  if (raw.writableEnded) return true;
  const isRedirect = raw.statusCode >= 300 && raw.statusCode < 400;
  if (isRedirect) raw.end();
  return isRedirect;
}

/** Ending a half-written response would make it look complete, so its connection is closed. */
function cutOff(response: HttpResponse): void {
  const raw = rawResponse(response);
  if (!raw.writableEnded) raw.destroy();
}
