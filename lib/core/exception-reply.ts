import type { HttpException } from '@nestjs/common';
import { failOptionsOf } from './exceptions/fail.decorator.js';
import {
  attachedReplyOf,
  fieldMapReply,
  HAS_FIELDS,
  jsendExceptionReply,
} from './exceptions/jsend.exception.js';
import { asCode, INTERNAL_ERROR_MESSAGE, kindOfStatus, statusText } from './http/status-codes.js';
import { foreignErrorIn } from './neighbours/foreign-errors.js';
import { replayedReplyOf } from './neighbours/node-idempotency.js';
import {
  middlewareStatusOf,
  ownHeadersOf,
  platformStatusOf,
} from './neighbours/platform-errors.js';
import { type ReplyFields, statusOf } from './replies/reply-fields.js';
import { aStatus } from './replies/reply-options.js';
import { isReply } from './replies/reply.js';
import type { Settings } from './settings.js';
import { redactUrls } from './support/redact-urls.js';
import { type Dictionary, isError, isObject, isRecord, nonEmptyString } from './support/values.js';
import type { JsendCode } from './wire.js';

// The codes of Node and of HTTP clients. Any other code may come from the other server's response.
const TRANSPORT_CODE = /^(E[A-Z]+|(EAI|ERR|UND_ERR)_[A-Z\d_]+)$/;
const NEST_BODY_KEYS = new Set(['statusCode', 'message', 'error', 'errorCode']);

type ExceptionPolicy = Pick<
  Settings,
  'failStatus' | 'exposeErrors' | 'codeFromBody' | 'formatFields'
>;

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
    httpExceptionReply(exception, policy.codeFromBody) ??
    foreignReply(exception, policy, place) ??
    ownStatusReply(exception, policy, place) ??
    unexpectedReply(exception, policy, place)
  );
}

/** The reply of a JSend exception, a `@Fail()` class or a validation failure. */
export function declaredReply(
  exception: Dictionary,
  policy: ExceptionPolicy,
): ReplyFields | undefined {
  const reply = jsendExceptionReply(exception);
  if (!reply) return failReply(exception, policy) ?? attachedReplyOf(exception);
  return HAS_FIELDS in exception ? fieldMapReply(reply, policy.formatFields(reply.data)) : reply;
}

function failReply(
  exception: Dictionary,
  { failStatus, codeFromBody }: ExceptionPolicy,
): ReplyFields | undefined {
  const options = failOptionsOf(exception);
  if (!options) return undefined;
  const http = httpExceptionReply(exception, codeFromBody);
  const code = codeOf(exception) ?? options.code ?? http?.code;
  const namedStatus = options.statusCode ?? http?.statusCode;
  const statusCode = statusOf({ status: 'fail', code, statusCode: namedStatus }, failStatus);
  const message = http?.message ?? nonEmptyString(exception.message) ?? statusText(statusCode);
  const data = exception.data === undefined ? (http?.data ?? message) : exception.data;
  const logMessage = nonEmptyString(exception.logMessage);
  return { status: 'fail', data, message, code, statusCode, logMessage };
}

/**
 * An error of an HTTP client or a database may hold foreign text or a query's values. None is sent.
 */
function foreignReply(
  exception: Dictionary,
  { exposeErrors }: ExceptionPolicy,
  { defaultCode }: ExceptionPlace,
): ReplyFields | undefined {
  const foreign = foreignErrorIn(exception);
  if (!foreign) return undefined;
  const ownCode = codeOf(exception);
  const code = foreign.keepsCode || TRANSPORT_CODE.test(String(ownCode)) ? ownCode : undefined;
  const message = exposeErrors ? foreign.summary : INTERNAL_ERROR_MESSAGE;
  return { status: 'error', statusCode: 500, message, code: code ?? defaultCode };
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
  const headers = ownHeadersOf(exception);
  if (statusCode === 500) return { ...unexpected, statusCode, headers };
  if (statusCode > 500) {
    return {
      ...unexpected,
      statusCode,
      headers,
      message: unexpected.message ?? statusText(statusCode),
    };
  }

  // Any other Error may come from a client that the middleware used, so its message is not trusted.
  const isForClient = platformStatus !== undefined || !isError(exception);
  const ownMessage = isForClient ? nonEmptyString(exception.message) : unexpected.message;
  const message = (exception.expose !== false && ownMessage) || statusText(statusCode);
  const code = platformStatus === undefined ? unexpected.code : undefined;
  return { status: 'fail', statusCode, message, data: message, code, headers };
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

export function httpExceptionReply(
  exception: Dictionary,
  codeFromBody = false,
): ReplyFields | undefined {
  if (!isHttpException(exception)) return undefined;
  const ownStatus = exception.getStatus();
  const statusCode = aStatus.accepts(ownStatus) ? ownStatus : 500;
  const status = kindOfStatus(statusCode);
  const body = exception.getResponse();
  const { message = statusText(statusCode), details } = readBody(body);
  const data = details ?? (status === 'error' ? undefined : message);
  return {
    status,
    statusCode,
    message,
    data,
    code: codeOf(exception) ?? codeIn(body, codeFromBody),
    headers: headersOfCause(exception, statusCode),
  };
}

/** Nest 12 replaces a 4xx of http-errors with an `HttpException`, and keeps it as the `cause`. */
function headersOfCause({ cause }: Dictionary, statusCode: number): ReplyFields['headers'] {
  const isReplaced = isError(cause) && platformStatusOf(cause) === statusCode;
  return isReplaced && !foreignErrorIn(cause) ? ownHeadersOf(cause) : undefined;
}

/**
 * Nest's own body is not sent, so its `errorCode` would be lost. Any other body is sent as `data`.
 */
function codeIn(body: unknown, codeFromBody: boolean): JsendCode | undefined {
  if (!isRecord(body) || isError(body)) return undefined;
  return codeFromBody || isNestBody(body) ? codeOf(body) : undefined;
}

function isNestBody(body: Dictionary): boolean {
  return 'statusCode' in body && Object.keys(body).every((key) => NEST_BODY_KEYS.has(key));
}

function readBody(body: unknown): { message?: string; details?: unknown } {
  // An Error given as the body has properties that nobody chose to send.
  if (isError(body)) return {};
  if (Array.isArray(body)) return { details: body };
  if (!isRecord(body)) return { message: nonEmptyString(body) };
  const message = nonEmptyString(body.message);
  if (!isNestBody(body)) return { message, details: body };
  if (isObject(body.message)) return { message: nonEmptyString(body.error), details: body.message };
  return { message };
}
