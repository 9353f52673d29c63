import type { ReplyFields } from '../envelope/reply-fields.js';
import { aReplyKind, aStatus, checkHeader } from '../envelope/reply-options.js';
import { checkValue } from '../support/option-rules.js';

/**
 * A reply is checked when it is made, but an exception's properties can be overwritten later.
 * A 1xx would leave the client waiting, and a bad header would leave it with no answer.
 */
export function checkThrown({ status, headers }: ReplyFields, statusCode: number): void {
  checkValue('The exception', 'status', status, aReplyKind);
  checkValue('The exception', 'statusCode', statusCode, aStatus);
  if (!headers) return;
  for (const [name, value] of Object.entries(headers)) checkHeader(name, value);
}
