import type { HttpException } from '@nestjs/common';
import { failOptionsOf } from './exceptions/fail.decorator.js';
import { attachedReplyOf, jsendExceptionReply } from './exceptions/jsend.exception.js';
import { asCode, INTERNAL_ERROR_MESSAGE, kindOfStatus, statusText } from './http/status-codes.js';
import { replayedReplyOf } from './neighbours/node-idempotency.js';
import { isFirebaseError, isOutgoingError } from './neighbours/outgoing-errors.js';
import { middlewareStatusOf, platformStatusOf } from './neighbours/platform-errors.js';
import { type ReplyFields, statusOf } from './replies/reply-fields.js';
import { aStatus } from './replies/reply-options.js';
import { isReply } from './replies/reply.js';
import { redactUrls } from './support/redact-urls.js';
import { type Dictionary, isError, isObject, isRecord, nonEmptyString } from './support/values.js';
import type { JsendCode } from './wire.js';

// The codes of Node and of HTTP clients. Any other code may come from the other server's response.
const TRANSPORT_CODE = /^(E[A-Z]+|(EAI|ERR|UND_ERR)_[A-Z\d_]+)$/;
const NEST_BODY_KEYS = new Set(['statusCode', 'message', 'error', 'errorCode']);

export interface ExceptionPolicy {
  readonly failStatus: number;
  readonly exposeErrors: boolean;
}

/** What is known of where an exception was thrown. */
export interface ExceptionPlace {
  /** The code of an unexpected error that has none. */
  readonly defaultCode?: JsendCode;
  /** Whether middleware or a Fastify hook threw it. */
  readonly isInMiddleware?: () => boolean;
}

/** The reply for anything thrown. */
export function exceptionReply(
  exception: unknown,
  policy: ExceptionPolicy,
  place: ExceptionPlace = {},
): ReplyFields {
  if (isReply(exception)) return exception;
  if (!isObject(exception)) return unexpectedReply({ message: exception }, policy, place);
  return (
    declaredReply(exception, policy) ??
    (isHttpException(exception) ? replayedReplyOf(exception) : undefined) ??
    httpExceptionReply(exception) ??
    outgoingReply(exception, policy, place) ??
    ownStatusReply(exception, policy, place) ??
    unexpectedReply(exception, policy, place)
  );
}

/** The reply of a JSend exception, a `@Fail()` class or a validation failure. */
export function declaredReply(
  exception: Dictionary,
  policy: ExceptionPolicy,
): ReplyFields | undefined {
  return (
    jsendExceptionReply(exception) ?? failReply(exception, policy) ?? attachedReplyOf(exception)
  );
}

function failReply(
  exception: Dictionary,
  { failStatus }: ExceptionPolicy,
): ReplyFields | undefined {
  const options = failOptionsOf(exception);
  if (!options) return undefined;
  const http = httpExceptionReply(exception);
  const code = codeOf(exception) ?? options.code;
  const namedStatus = options.statusCode ?? http?.statusCode;
  const statusCode = statusOf({ status: 'fail', code, statusCode: namedStatus }, failStatus);
  const message = http?.message ?? nonEmptyString(exception.message) ?? statusText(statusCode);
  const data = exception.data === undefined ? (http?.data ?? message) : exception.data;
  const logMessage = nonEmptyString(exception.logMessage);
  return { status: 'fail', data, message, code, statusCode, logMessage };
}

/**
 * An HTTP client's error may hold another server's status, message and data, so none of them is
 * sent.
 */
function outgoingReply(
  exception: Dictionary,
  { exposeErrors }: ExceptionPolicy,
  { defaultCode }: ExceptionPlace,
): ReplyFields | undefined {
  if (!isOutgoingError(exception)) return undefined;
  const ownCode = codeOf(exception);
  // Many Firebase errors, such as an expired token, involve no request, so their code is kept.
  const isFirebase = isFirebaseError(exception);
  const code = isFirebase || TRANSPORT_CODE.test(String(ownCode)) ? ownCode : defaultCode;
  const summary = isFirebase ? 'Firebase Admin threw an error' : 'An outgoing request failed';
  const message = exposeErrors ? summary : INTERNAL_ERROR_MESSAGE;
  return { status: 'error', statusCode: 500, message, code };
}

/**
 * An error of a body parser or other middleware, whose status code is about the app's own request.
 */
function ownStatusReply(
  exception: Dictionary,
  policy: ExceptionPolicy,
  place: ExceptionPlace,
): ReplyFields | undefined {
  const platformStatus = platformStatusOf(exception);
  const statusCode = platformStatus ?? (place.isInMiddleware?.() && middlewareStatusOf(exception));
  if (!statusCode) return undefined;
  const unexpected = unexpectedReply(exception, policy, place);
  if (statusCode === 500) return { ...unexpected, statusCode };
  if (statusCode > 500) {
    return { ...unexpected, statusCode, message: unexpected.message ?? statusText(statusCode) };
  }

  // Any other Error may come from a client that the middleware used, so its message is not trusted.
  const isForClient = platformStatus !== undefined || !isError(exception);
  const ownMessage = isForClient ? nonEmptyString(exception.message) : unexpected.message;
  const message = (exception.expose !== false && ownMessage) || statusText(statusCode);
  const code = platformStatus === undefined ? unexpected.code : undefined;
  return { status: 'fail', statusCode, message, data: message, code };
}

function unexpectedReply(
  exception: Dictionary,
  { exposeErrors }: ExceptionPolicy,
  { defaultCode }: ExceptionPlace,
): ReplyFields {
  const code = codeOf(exception) ?? defaultCode;
  const isForClient = exception.expose === true;
  if (!exposeErrors && !isForClient) return { status: 'error', code };
  const text = nonEmptyString(exception.message);
  const message = text && !isForClient ? redactUrls(text) : text;
  return { status: 'error', code, message, data: exception.data };
}

function codeOf(exception: Dictionary): JsendCode | undefined {
  return asCode(exception.code) ?? asCode(exception.errorCode);
}

/** Checks the shape, because a monorepo may hold two copies of `@nestjs/common`. */
export function isHttpException(exception: Dictionary): exception is Dictionary & HttpException {
  return typeof exception.getStatus === 'function' && typeof exception.getResponse === 'function';
}

export function httpExceptionReply(exception: Dictionary): ReplyFields | undefined {
  if (!isHttpException(exception)) return undefined;
  const ownStatus = exception.getStatus();
  const statusCode = aStatus.accepts(ownStatus) ? ownStatus : 500;
  const status = kindOfStatus(statusCode);
  const { message = statusText(statusCode), details } = readBody(exception.getResponse());
  const data = details ?? (status === 'error' ? undefined : message);
  return { status, statusCode, message, data, code: codeOf(exception) };
}

function readBody(body: unknown): { message?: string; details?: unknown } {
  // An Error given as the body has properties that nobody chose to send.
  if (isError(body)) return {};
  if (Array.isArray(body)) return { details: body };
  if (!isRecord(body)) return { message: nonEmptyString(body) };
  const message = nonEmptyString(body.message);
  const isNestBody =
    'statusCode' in body && Object.keys(body).every((key) => NEST_BODY_KEYS.has(key));
  if (!isNestBody) return { message, details: body };
  if (isObject(body.message)) return { message: nonEmptyString(body.error), details: body.message };
  return { message };
}
