import { INTERNAL_ERROR_MESSAGE, statusText } from '../envelope/http-status.js';
import { type ReplyFields, statusOf } from '../envelope/reply-fields.js';
import { isReply } from '../envelope/reply.js';
import type { JsendCode } from '../envelope/wire.js';
import { type Dictionary, isError, isObject, nonEmptyString } from '../support/values.js';
import { validationReplyOf } from '../validation/validation.exception.js';
import { failOptionsOf } from './fail.decorator.js';
import { codeOf, httpExceptionReply, isHttpException } from './http-exception-reply.js';
import { jsendExceptionReply } from './jsend.exception.js';
import { isFirebaseError } from '../integrations/firebase-admin.js';
import { isOutgoingError } from '../integrations/http-clients.js';
import { replayedReplyOf } from '../integrations/node-idempotency.js';
import { middlewareStatusOf, platformStatusOf } from './own-status.js';
import { redactUrls } from './redact-urls.js';

// Codes of Node and of the clients themselves. Any other may have been read from the response.
const TRANSPORT_CODE = /^(E[A-Z]+|(EAI|ERR|UND_ERR)_[A-Z\d_]+)$/;

export interface ExceptionPolicy {
  readonly failStatus: number;
  readonly exposeErrors: boolean;
}

/** What is known of where an exception was thrown. */
export interface ExceptionPlace {
  /** The code of an unexpected error that has none. */
  readonly defaultCode?: JsendCode;
  /** Whether it comes from a middleware or hook, and not from a route or call. */
  readonly inMiddleware?: boolean;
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

/** The reply of an exception that says by this package's means how it is to be sent. */
export function declaredReply(
  exception: Dictionary,
  policy: ExceptionPolicy,
): ReplyFields | undefined {
  return (
    jsendExceptionReply(exception) ?? markedReply(exception, policy) ?? validationReplyOf(exception)
  );
}

function markedReply(
  exception: Dictionary,
  { failStatus }: ExceptionPolicy,
): ReplyFields | undefined {
  const marked = failOptionsOf(exception);
  if (!marked) return undefined;
  const http = httpExceptionReply(exception);
  const code = codeOf(exception) ?? marked.code;
  const namedStatus = marked.statusCode ?? http?.statusCode;
  const statusCode = statusOf({ status: 'fail', code, statusCode: namedStatus }, failStatus);
  const message = http?.message ?? nonEmptyString(exception.message) ?? statusText(statusCode);
  const data = exception.data === undefined ? (http?.data ?? message) : exception.data;
  const logMessage = nonEmptyString(exception.logMessage);
  return { status: 'fail', data, message, code, statusCode, logMessage };
}

/** Its status, message, data and code may all be the other side's, so none of them is sent. */
function outgoingReply(
  exception: Dictionary,
  { exposeErrors }: ExceptionPolicy,
  { defaultCode }: ExceptionPlace,
): ReplyFields | undefined {
  if (!isOutgoingError(exception)) return undefined;
  const ownCode = codeOf(exception);
  // Many of its errors, such as that for an expired token, follow no request.
  const isFirebase = isFirebaseError(exception);
  const code = isFirebase || TRANSPORT_CODE.test(String(ownCode)) ? ownCode : defaultCode;
  const summary = isFirebase ? 'Firebase Admin threw an error' : 'An outgoing request failed';
  const message = exposeErrors ? summary : INTERNAL_ERROR_MESSAGE;
  return { status: 'error', statusCode: 500, message, code };
}

/** An error whose status is about the request that we are answering. */
function ownStatusReply(
  exception: Dictionary,
  policy: ExceptionPolicy,
  place: ExceptionPlace,
): ReplyFields | undefined {
  const platformStatus = platformStatusOf(exception);
  const statusCode = platformStatus ?? (place.inMiddleware && middlewareStatusOf(exception));
  if (!statusCode) return undefined;
  const unexpected = unexpectedReply(exception, policy, place);
  if (statusCode === 500) return { ...unexpected, statusCode };
  if (statusCode > 500) {
    return { ...unexpected, statusCode, message: unexpected.message ?? statusText(statusCode) };
  }

  // Any other Error may be that of a client which the middleware used, so its text is not trusted.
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
