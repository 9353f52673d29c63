// @node-idempotency/nestjs 1. Guarded by test/neighbours/idempotency.spec.ts.
//
// Its interceptor stores the `status`, `response` and `options` of an exception, and replays them as
// an HttpException. So a reply in `options` comes back, and no client can have written it.
import { statusText } from '../http/status-codes.js';
import type { ReplyFields } from '../replies/reply-fields.js';
import { type Dictionary, isObject, isRecord } from '../support/values.js';

const REPLY = 'jsendReplay';

export function isIdempotencyInterceptor(prototypeOrInstance: object): boolean {
  return 'handleNewRequest' in prototypeOrInstance && 'buildError' in prototypeOrInstance;
}

/** An app may rename the header, as to `X-Idempotency-Key`. */
export function isIdempotencyHeader(name: string): boolean {
  return name.includes('idempoten');
}

export function hasIdempotencyKey(request: unknown): boolean {
  const headers = isObject(request) && request.headers;
  return isObject(headers) && Object.keys(headers).some(isIdempotencyHeader);
}

/** The status that a replay of this exception would have, where that is not the default of 500. */
export function replayedStatusOf({ status, response }: Dictionary): number | undefined {
  const found = status ?? (isObject(response) ? response.statusCode : undefined);
  return typeof found === 'number' ? found : undefined;
}

/** What the interceptor must read from `exception`, in order to store `reply` with it. */
export function membersToStore(
  exception: Dictionary,
  reply: ReplyFields & { readonly statusCode: number },
): Dictionary {
  const options = { ...(isRecord(exception.options) && exception.options), [REPLY]: reply };
  if (replayedStatusOf(exception) !== undefined) return { options };
  const { statusCode, message = statusText(statusCode) } = reply;
  return { options, status: statusCode, response: exception.response ?? message };
}

/** The reply that was stored with the exception which this one replays. */
export function replayedReplyOf({ options }: Dictionary): ReplyFields | undefined {
  return isObject(options) ? (options[REPLY] as ReplyFields | undefined) : undefined;
}
