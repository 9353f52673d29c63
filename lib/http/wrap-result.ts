import type { ExecutionContext } from '@nestjs/common';
import { isBodiless } from '../envelope/http-status.js';
import type { ReplyFields } from '../envelope/reply-fields.js';
import { isReply } from '../envelope/reply.js';
import { hasMiscasedType } from '../integrations/fastify.js';
import { forgetSuccess } from '../nest/failure-headers.js';
import {
  type HttpRequest,
  type HttpResponse,
  isJsonType,
  rawResponse,
  setHeaders,
  setJsonType,
} from '../nest/http-messages.js';
import { isRawBody, toJsonData } from '../nest/raw-body.js';
import { isWrapped, warnOfDoubleEnvelope } from './interceptors/double-envelope.js';
import type { RoutePlan } from './route-plan.js';
import { renderForRoute, routeTarget, sentStatusOf } from './route-target.js';
import { routeReply, successStatus } from './route-reply.js';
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
  const sentStatus = sentStatusOf(statusCode, settings);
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
  response.statusCode = sentStatusOf(answer.statusCode, settings);
  return JSON.parse(answer.json);
}
