import { isBodiless, statusText } from '../envelope/http-status.js';
import type { Body } from '../envelope/render.js';
import { fieldsForStatus, type ReplyFields } from '../envelope/reply-fields.js';
import { isJsend } from '../envelope/wire.js';
import type { ParsedResponse } from '../isolation/in-process/parse-response.js';
import { isObject } from '../support/values.js';

/** The body as JSON where it is that, and otherwise as text. A cache often loses the type. */
export function dataIn({ headers, body }: ParsedResponse): unknown {
  if (body === '') return undefined;
  if (!/^[{[]/.test(body) && !/json/i.test(String(headers.get('content-type')))) return body;
  try {
    return JSON.parse(body);
  } catch {
    return body;
  }
}

/** A refusal keeps its status, whatever its body claims. */
export function isEnvelope(data: unknown, statusCode: number): data is Body {
  return isJsend(data) && (statusCode < 400 || data.status !== 'success');
}

export function isRedirect(statusCode: number): boolean {
  return statusCode >= 300 && statusCode < 400 && !isBodiless(statusCode);
}

/** The reply for a response whose body is no envelope. */
export function replyAround(data: unknown, statusCode: number): ReplyFields {
  if (isRedirect(statusCode)) return fieldsForStatus(403, statusText(403));
  return fieldsForStatus(statusCode, statusCode < 400 ? data : (data ?? statusText(statusCode)));
}

/** Whether `body` is this result, unchanged by any middleware. Express sends a number as text. */
export function isBodyOf(result: unknown, body: string): boolean {
  if (body === JSON.stringify(result)) return true;
  return !isObject(result) && body === String((result as string | undefined) ?? '');
}
