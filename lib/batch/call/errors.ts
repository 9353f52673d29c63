import { JsendErrorException } from '../../core/exceptions/jsend.exception.js';
import { statusText } from '../../core/http/status-codes.js';
import { fieldsForStatus, type ReplyFields } from '../../core/replies/reply-fields.js';
import { isObject } from '../../core/support/values.js';
import { BatchErrorCode } from '../batch-error-code.js';

export function timeoutError(message: string, logMessage?: string): Error {
  const options = { code: BatchErrorCode.CALL_TIMEOUT_ERROR, statusCode: 504, logMessage };
  return new JsendErrorException(message, options);
}

export function timeoutInMiddleware({ message }: Error): Error {
  const hint = 'It may wait for a connection or a lock that the batch holds.';
  return timeoutError(message, `The call never left the middleware of its route. ${hint}`);
}

export function transactionLost(cause?: unknown): Error {
  const options = { code: BatchErrorCode.TRANSACTION_LOST_ERROR, statusCode: 500, cause };
  return new JsendErrorException(
    'The batch has lost its transaction, and is rolled back.',
    options,
  );
}

export function responseTooLarge(maxBytes: number): ReplyFields {
  const message = `The call ran, but the answer would pass maxResponseBytes, ${maxBytes} bytes.`;
  const code = BatchErrorCode.RESPONSE_TOO_LARGE_ERROR;
  return { status: 'error', code, statusCode: 500, message };
}

/**
 * The reply for a call that wrote its own response. A status code under 400 becomes an error if the
 * method wrote the response, and a 403 if earlier code such as a guard did.
 */
export function ownResponseReply(statusCode: number, isInMethod: boolean): ReplyFields {
  if (statusCode < 400 && isInMethod) {
    const message = 'An action cannot write its own response. Return its result.';
    return { status: 'error', code: BatchErrorCode.SERVICE_CALL_ERROR, message };
  }
  const refusedWith = statusCode < 400 ? 403 : statusCode;
  return fieldsForStatus(refusedWith, statusText(refusedWith));
}

/** Whether `exception` is `cause` itself, or wraps it. */
export function isCausedBy(exception: unknown, cause: unknown): boolean {
  if (cause === undefined) return false;
  try {
    return exception === cause || (isObject(exception) && exception.cause === cause);
  } catch {
    // Reading `cause` threw, so the exception is reported as unrelated.
    return false;
  }
}
