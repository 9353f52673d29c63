import { statusText } from '../envelope/http-status.js';
import { fieldsForStatus, type ReplyFields } from '../envelope/reply-fields.js';
import { JsendErrorException } from '../exceptions/jsend.exception.js';
import { quote } from '../support/values.js';
import { BatchErrorCode } from '../envelope/batch-error-code.js';

// The replies with which the dispatcher answers a call by itself.

function refusal(
  code: BatchErrorCode | undefined,
  statusCode: number,
  message: string,
): ReplyFields {
  return { status: 'fail', code, statusCode, message, data: message };
}

export const serviceMissing = refusal(
  BatchErrorCode.SERVICE_FIELD_MISSING_ERROR,
  400,
  'A call must be an object whose "service" is a string.',
);

export const actionMissing = refusal(
  BatchErrorCode.ACTION_FIELD_MISSING_ERROR,
  400,
  'A call must be an object whose "action" is a string.',
);

export function serviceNotFound(name: string, known: Iterable<string>): ReplyFields {
  const message = `There is no service ${quote(name)}.${caseHint(name, known)}`;
  return refusal(BatchErrorCode.SERVICE_NOT_FOUND_ERROR, 404, message);
}

export function actionNotFound(
  service: string,
  name: string,
  known: Iterable<string>,
): ReplyFields {
  const message = `The service ${quote(service)} has no action ${quote(name)}.${caseHint(name, known)}`;
  return refusal(BatchErrorCode.ACTION_NOT_FOUND_ERROR, 404, message);
}

function caseHint(name: string, known: Iterable<string>): string {
  const lowerCase = name.toLowerCase();
  const match = [...known].find((candidate) => candidate.toLowerCase() === lowerCase);
  return match ? ` Names are case-sensitive: did you mean ${quote(match)}?` : '';
}

export function misnamedKey(key: string, meant: string): ReplyFields {
  return refusal(undefined, 400, `A call has no key ${quote(key)}. Did you mean "${meant}"?`);
}

export function invalidReference(message: string): ReplyFields {
  return refusal(BatchErrorCode.INVALID_REFERENCE_ERROR, 400, message);
}

export function skipped(reason: string): ReplyFields {
  return refusal(BatchErrorCode.CALL_SKIPPED_ERROR, 424, `Skipped, because ${reason}.`);
}

export const skippedAfterFailure = skipped('an earlier call failed');

export const rolledBack = refusal(
  BatchErrorCode.CALL_ROLLED_BACK_ERROR,
  424,
  'Rolled back, because the transaction failed.',
);

export function responseTooLarge(maxBytes: number): ReplyFields {
  const message = `The call ran, but the answer would pass maxResponseBytes, ${maxBytes} bytes.`;
  const code = BatchErrorCode.RESPONSE_TOO_LARGE_ERROR;
  return { status: 'error', code, statusCode: 500, message };
}

export function timeoutError(message: string): Error {
  const options = { code: BatchErrorCode.CALL_TIMEOUT_ERROR, statusCode: 504 };
  return new JsendErrorException(message, options);
}

export function transactionLost(cause?: unknown): Error {
  const options = { code: BatchErrorCode.TRANSACTION_LOST_ERROR, statusCode: 500, cause };
  return new JsendErrorException(
    'The batch has lost its transaction, and is rolled back.',
    options,
  );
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
