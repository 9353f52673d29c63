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
import { hasMiscasedType } from './neighbours/fastify.js';
import { changeFields, fieldsForStatus, type ReplyFields } from './replies/reply-fields.js';
import { isReply } from './replies/reply.js';
import { fillEntry } from './replies/respond.decorator.js';
import { renderForRoute, routeTarget, wireStatusOf } from './route-target.js';
import type { RoutePlan } from './routes/route-plan.js';
import type { Runtime } from './runtime.js';

/** Gives what Nest is to send for a handler's result, and sets the status and headers to match. */
export function wrapResult(
  result: unknown,
  context: ExecutionContext,
  plan: RoutePlan,
  runtime: Runtime,
): unknown {
  const response = context.getArgByIndex<HttpResponse>(1);
  if (rawResponse(response).headersSent) return result;
  const explicit = isReply(result) ? result : undefined;
  if (!explicit && isLeftAlone(result, response)) return result;

  const { settings } = runtime;
  const request = context.getArgByIndex<HttpRequest>(0);
  const reply = routeReply(result, response.statusCode, plan, settings.voidStatus);
  if (reply.status !== 'success') {
    // As when it is thrown. What was said of the route's usual body does not hold for this one.
    if (explicit) forgetSuccess(response);
    return wrapFailure(reply, request, response, runtime);
  }

  const statusCode = reply.statusCode ?? successStatus(response.statusCode);
  const body = renderForRoute(reply, statusCode, settings, request);
  body.data = toJsonData(body.data);
  if (reply.headers) {
    // The adapter would find an unsendable body too late: its error would carry these headers.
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
  if (explicit || reply.headers || hasMiscasedType(response)) setJsonType(response);
  const sentStatus = wireStatusOf(statusCode, settings);
  if (sentStatus !== response.statusCode) response.statusCode = sentStatus;
  return body;
}

/** A decorator may have put a function of another name in the method's place. */
function handlerName(context: ExecutionContext, { routes }: Runtime): string {
  const method = routes.find(context)?.route?.methodName ?? context.getHandler().name;
  return `${context.getClass().name}.${method}`;
}

function isLeftAlone(result: unknown, response: HttpResponse): boolean {
  if (isBodiless(response.statusCode) || isRawBody(result)) return true;
  const contentType = response.getHeader('content-type');
  return contentType !== undefined && !isJsonType(contentType);
}

function wrapFailure(
  reply: ReplyFields,
  request: HttpRequest,
  response: HttpResponse,
  { settings, responder }: Runtime,
): unknown {
  const target = routeTarget(settings, request);
  const answer = responder.respond(reply, target);
  setHeaders(response, answer.reply.headers);
  setJsonType(response);
  response.statusCode = wireStatusOf(answer.statusCode, settings);
  return JSON.parse(answer.json);
}

/**
 * The reply that a route's result stands for, given the status that is on its response by now. A
 * success without a `statusCode` goes out with `successStatus` of that one.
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
