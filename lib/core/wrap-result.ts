import type { ExecutionContext } from '@nestjs/common';
import { forgetSuccess } from './http/failure-headers.js';
import {
  type HttpRequest,
  type HttpResponse,
  isJsonType,
  rawResponse,
  setHeaders,
  setJsonType,
} from './http/messages.js';
import { isRawBody, toJsonData } from './http/raw-body.js';
import { isBodiless, statusInCode } from './http/status-codes.js';
import { isWrapped, warnOfDoubleEnvelope } from './interceptors/double-envelope.js';
import { isMiscasedType } from './neighbours/fastify.js';
import { changeFields, fieldsForStatus, type ReplyFields } from './replies/reply-fields.js';
import { isReply } from './replies/reply.js';
import { fillEntry } from './replies/respond.decorator.js';
import { renderForRoute, routeTarget, wireStatusOf } from './responder.js';
import type { RoutePlan } from './routes/route-plan.js';
import type { Runtime } from './runtime.js';

/**
 * Returns the body that Nest is to send for a handler's result, and sets its status code and
 * headers.
 */
export function wrapResult(
  result: unknown,
  context: ExecutionContext,
  plan: RoutePlan,
  runtime: Runtime,
): unknown {
  const response = context.getArgByIndex<HttpResponse>(1);
  if (rawResponse(response).headersSent) return result;
  const request = context.getArgByIndex<HttpRequest>(0);
  // The handler may have replaced the headers that the interceptor added.
  runtime.optOuts.handler.addHeaders?.(request, response);
  const explicit = isReply(result) ? result : undefined;
  const { statusCode: onResponse } = response;
  const contentType = response.getHeader('content-type');
  if (!explicit && isLeftAlone(result, onResponse, contentType)) return result;

  const { settings } = runtime;
  // A HEAD route may state the length of the body that a GET would send.
  if (
    result === undefined &&
    request.method === 'HEAD' &&
    response.getHeader('content-length') !== undefined
  )
    return result;
  const reply = routeReply(result, onResponse, plan, settings.voidStatus);
  if (reply.status !== 'success') {
    // The headers of the route's usual success do not describe a failure.
    if (explicit) forgetSuccess(response, reply.statusCode);
    return wrapFailure(reply, request, response, runtime);
  }

  const statusCode = reply.statusCode ?? successStatus(onResponse);
  const body = renderForRoute(reply, statusCode, settings, request);
  body.data = toJsonData(body.data);
  if (reply.headers) {
    // An unsendable body must throw before the headers are set, or the error would carry them.
    JSON.stringify(body);
    setHeaders(response, reply.headers);
  }
  if (isBodiless(statusCode)) {
    response.statusCode = statusCode;
    return undefined;
  }
  if (plan.body === 'result' && isWrapped(result)) {
    warnOfDoubleEnvelope(result, plan, () => handlerName(context, runtime));
  }
  if (explicit || reply.headers || isMiscasedType(contentType)) setJsonType(response);
  const wireStatus = wireStatusOf(statusCode, settings);
  if (wireStatus !== onResponse) response.statusCode = wireStatus;
  runtime.observer?.onEnvelope(request, response, { reply, statusCode });
  return body;
}

/**
 * The route's own name is preferred, because a decorator may wrap the handler in another function.
 */
function handlerName(context: ExecutionContext, { routes }: Runtime): string {
  const method = routes.find(context)?.route?.methodName ?? context.getHandler().name;
  return `${context.getClass().name}.${method}`;
}

function isLeftAlone(result: unknown, statusCode: number, contentType: unknown): boolean {
  if (isBodiless(statusCode) || isRawBody(result)) return true;
  return contentType !== undefined && !isJsonType(contentType);
}

function wrapFailure(
  reply: ReplyFields,
  request: HttpRequest,
  response: HttpResponse,
  { settings, responder, observer }: Runtime,
): unknown {
  const target = routeTarget(settings, request);
  const prepared = responder.respond(reply, target);
  setHeaders(response, prepared.reply.headers);
  setJsonType(response);
  response.statusCode = wireStatusOf(prepared.statusCode, settings);
  observer?.onEnvelope(request, response, prepared);
  return JSON.parse(prepared.json);
}

/**
 * The reply that a route's result stands for. `statusCode` is the one that the response has by now.
 */
export function routeReply(
  result: unknown,
  statusCode: number,
  plan: RoutePlan,
  voidStatus: number | undefined,
): ReplyFields {
  const reply = isReply(result) ? result : implicitReply(result, statusCode, plan, voidStatus);
  if (reply.status === 'success') return reply;
  const handlerStatus = statusCode >= 400 ? statusCode : undefined;
  return changeFields(reply, {
    statusCode: reply.statusCode ?? statusInCode(reply.code) ?? handlerStatus,
  });
}

/** The status code of a success whose reply names none. */
export function successStatus(onResponse: number): number {
  return onResponse < 400 ? onResponse : 200;
}

function implicitReply(
  result: unknown,
  statusCode: number,
  { entry, presetStatus, hasHttpCode }: RoutePlan,
  voidStatus: number | undefined,
): ReplyFields {
  const setAtRunTime = statusCode !== presetStatus;
  if (statusCode >= 400 && (setAtRunTime || !entry)) return fieldsForStatus(statusCode, result);
  const isVoid = result === undefined && !setAtRunTime && !hasHttpCode;
  if (!entry)
    return { status: 'success', data: result, statusCode: isVoid ? voidStatus : undefined };
  const reply = fillEntry(entry, result);
  if (reply.status !== 'success') return reply;
  const chosen = setAtRunTime
    ? statusCode
    : (entry.statusCode ?? (isVoid ? voidStatus : undefined));
  return changeFields(reply, { statusCode: chosen });
}
