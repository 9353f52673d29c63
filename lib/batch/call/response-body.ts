import { isBodiless, statusText } from '../../core/http/status-codes.js';
import type { Body } from '../../core/render.js';
import { fieldsForStatus, type ReplyFields } from '../../core/replies/reply-fields.js';
import { isObject } from '../../core/support/values.js';
import { isJsend } from '../../core/wire.js';
import type { ParsedResponse } from '../request/sub-request/parse-response.js';

/**
 * Returns the body as parsed JSON, or else as text. A body that looks like JSON is parsed whatever
 * its content type, since a cache often loses that header.
 */
export function dataIn({ headers, body }: ParsedResponse): unknown {
  if (body === '') return undefined;
  if (!/^[{[]/.test(body) && !/json/i.test(String(headers.get('content-type')))) return body;
  try {
    return JSON.parse(body);
  } catch {
    return body;
  }
}

/** A success body with a status code of 400 or more does not count, so the call still fails. */
export function isEnvelope(data: unknown, statusCode: number): data is Body {
  return isJsend(data) && (statusCode < 400 || data.status !== 'success');
}

export function isRedirect(statusCode: number): boolean {
  return statusCode >= 300 && statusCode < 400 && !isBodiless(statusCode);
}

/** The reply for a response whose body is not an envelope. */
export function replyAround(data: unknown, statusCode: number): ReplyFields {
  if (isRedirect(statusCode)) return fieldsForStatus(403, statusText(403));
  return fieldsForStatus(statusCode, statusCode < 400 ? data : (data ?? statusText(statusCode)));
}

/** Whether `body` is `result`, unchanged by middleware. Express sends a primitive as text. */
export function isBodyOf(result: unknown, body: string): boolean {
  if (body === JSON.stringify(result)) return true;
  return !isObject(result) && body === String((result as string | undefined) ?? '');
}
