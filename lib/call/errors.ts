import { BatchErrorCode } from '../envelope/batch-error-code.js';
import { statusText } from '../envelope/http-status.js';
import { fieldsForStatus, type ReplyFields } from '../envelope/reply-fields.js';
import { JsendErrorException } from '../exceptions/jsend.exception.js';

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

/** For a call that wrote to its response, with this status. Before its method, that is a refusal. */
export function ownResponseReply(statusCode: number, isInMethod: boolean): ReplyFields {
  if (statusCode < 400 && isInMethod) {
    const message = 'An action cannot write its own response. Return its result.';
    return { status: 'error', code: BatchErrorCode.SERVICE_CALL_ERROR, message };
  }
  const refusedWith = statusCode < 400 ? 403 : statusCode;
  return fieldsForStatus(refusedWith, statusText(refusedWith));
}
