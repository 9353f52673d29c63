import { HttpException, type ValidationError } from '@nestjs/common';
import { declaredReply, isHttpException } from '../core/exception-reply.js';
import { attachedReplyOf } from '../core/exceptions/jsend.exception.js';
import { type HttpResponse, rawResponse, setHeaders } from '../core/http/messages.js';
import { INTERNAL_ERROR_MESSAGE, statusText } from '../core/http/status-codes.js';
import { type ReplyFields, statusOf } from '../core/replies/reply-fields.js';
import { isReply } from '../core/replies/reply.js';
import { fillEntry } from '../core/replies/respond.decorator.js';
import type { Settings } from '../core/settings.js';
import { isObject, nonEmptyString } from '../core/support/values.js';
import type { FieldMap } from '../validation/field-map.js';
import { ValidationPipeAccess } from '../validation/neighbours/nest-validation-pipe.js';
import type { RefusedErrors } from '../validation/validation.exception.js';
import type { JsendLegacyOptions } from './legacy-options.js';

/**
 * A result or a reply as an old client knows it. A failing reply is thrown, as a service once did.
 * `entry` is the route's `@Respond`.
 */
export function toOldResult(
  result: unknown,
  entry: ReplyFields | undefined,
  response: HttpResponse,
  settings: Settings,
): unknown {
  if (!isReply(result)) {
    if (!entry || entry.status === 'success') return result;
    throw toHttpException(fillEntry(entry, result), entry.cause, response, settings);
  }
  if (result.status !== 'success') throw toHttpException(result, result.cause, response, settings);
  if (!rawResponse(response).headersSent) setHeaders(response, result.headers);
  return result.data;
}

/** The `HttpException` for an exception of this package's own kinds. Any other stays as it is. */
export function toOldException(
  exception: unknown,
  response: HttpResponse,
  settings: Settings,
): unknown {
  // An HttpException is one that the old filter knows already, even if its class has @Fail() now.
  if (!isObject(exception) || isHttpException(exception)) return exception;
  const reply = isReply(exception) ? exception : declaredReply(exception, settings);
  return reply ? toHttpException(reply, exception, response, settings) : exception;
}

/** The exception of Nest's own `ValidationPipe`, or of the app's former `exceptionFactory`. */
export async function toOldRefusal(
  exception: unknown,
  { options, errors }: RefusedErrors,
  exceptionFactory: JsendLegacyOptions['exceptionFactory'],
): Promise<unknown> {
  const pipe = ValidationPipeAccess.create({ ...options, exceptionFactory });
  return await pipe.exceptionFor(
    (await errors?.()) ?? errorsIn(attachedReplyOf(exception)?.data as FieldMap),
  );
}

/** A schema or a limit has only its field map to show. */
function errorsIn(fields: FieldMap): ValidationError[] {
  return Object.entries(fields).map(([property, messages]) => ({
    property,
    children: [],
    constraints: Object.fromEntries([messages].flat().entries()),
  }));
}

function toHttpException(
  reply: ReplyFields,
  cause: unknown,
  response: HttpResponse,
  { failStatus }: Settings,
): HttpException {
  const statusCode = statusOf(reply, failStatus);
  const message =
    reply.message ??
    nonEmptyString(reply.data) ??
    (statusCode === 500 ? INTERNAL_ERROR_MESSAGE : statusText(statusCode));
  if (!rawResponse(response).headersSent) setHeaders(response, reply.headers);
  return new HttpException(message, statusCode, { cause });
}
