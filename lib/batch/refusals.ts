import type { ReplyFields } from '../core/replies/reply-fields.js';
import { quote } from '../core/support/values.js';
import { BatchErrorCode } from './batch-error-code.js';

// The failures that the dispatcher itself returns for a call.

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

export function actionReplaced(service: string, name: string): ReplyFields {
  const message = `The service ${quote(service)} has no action ${quote(name)}. Its method was replaced, as by a stub, after @Action() had marked it.`;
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
