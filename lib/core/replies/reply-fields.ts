import { kindOfStatus, statusInCode, statusText } from '../http/status-codes.js';
import type { JsendStatus } from '../wire.js';
import type { JsendFailOptions } from './reply-options.js';

/** What every result and every exception is turned into, before the module's options apply. */
export interface ReplyFields extends Readonly<JsendFailOptions> {
  readonly status: JsendStatus;
  readonly data?: unknown;
}

/** The reply that an HTTP status implies. */
export function fieldsForStatus(statusCode: number, data: unknown): ReplyFields {
  const status = kindOfStatus(statusCode);
  const message = status === 'error' ? statusText(statusCode) : undefined;
  return { status, data, message, statusCode };
}

/** The status code of a reply, before `alwaysOk` applies. */
export function statusOf(reply: ReplyFields, failStatus: number): number {
  if (reply.statusCode !== undefined) return reply.statusCode;
  if (reply.status === 'success') return 200;
  return statusInCode(reply.code) ?? (reply.status === 'fail' ? failStatus : 500);
}

/** A copy with changes. Spreading would lose the fields that a reply keeps non-enumerable. */
export function changeFields(reply: ReplyFields, changes: Partial<ReplyFields>): ReplyFields {
  const { status, data, message, code, statusCode, headers, optional, logMessage, cause } = reply;
  return {
    status,
    data,
    message,
    code,
    statusCode,
    headers,
    optional,
    logMessage,
    cause,
    ...changes,
  };
}
