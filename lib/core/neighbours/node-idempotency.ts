// @node-idempotency/nestjs 1. Guarded by test/suites/neighbours/idempotency.spec.ts.
//
// Its interceptor stores an exception's `status`, `response` and `options`, and replays them as an
// HttpException. So a reply in `options` survives the replay, and no client can forge it.
import { statusText } from '../http/status-codes.js';
import type { ReplyFields } from '../replies/reply-fields.js';
import { type Dictionary, isObject, isRecord } from '../support/values.js';

const REPLY = 'jsendReplay';

export function isIdempotencyInterceptor(prototypeOrInstance: object): boolean {
  return 'handleNewRequest' in prototypeOrInstance && 'buildError' in prototypeOrInstance;
}

/** Matches loosely, since an app may rename the header, for example to `X-Idempotency-Key`. */
export function isIdempotencyHeader(name: string): boolean {
  return name.includes('idempoten');
}

export function hasIdempotencyKey(request: unknown): boolean {
  const headers = isObject(request) && request.headers;
  return isObject(headers) && Object.keys(headers).some(isIdempotencyHeader);
}

/** The status code of this exception's replay, or `undefined` where the default of 500 applies. */
export function replayedStatusOf({ status, response }: Dictionary): number | undefined {
  const found = status ?? (isObject(response) ? response.statusCode : undefined);
  return typeof found === 'number' ? found : undefined;
}

/** The members that `exception` must show, so that the interceptor stores `reply` with it. */
export function membersToStore(
  exception: Dictionary,
  reply: ReplyFields & { readonly statusCode: number },
): Dictionary {
  const options = { ...(isRecord(exception.options) && exception.options), [REPLY]: reply };
  if (replayedStatusOf(exception) !== undefined) return { options };
  const { statusCode, message = statusText(statusCode) } = reply;
  return { options, status: statusCode, response: exception.response ?? message };
}

/** Reads the stored reply from a replayed exception. */
export function replayedReplyOf({ options }: Dictionary): ReplyFields | undefined {
  return isObject(options) ? (options[REPLY] as ReplyFields | undefined) : undefined;
}
