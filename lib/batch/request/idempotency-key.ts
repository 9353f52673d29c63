import { isIdempotencyHeader } from '../../core/neighbours/node-idempotency.js';

/** A call's own keys, by the name of the header. */
export type IdempotencyKeys = Readonly<Record<string, string>>;

/**
 * Replaces the batch's idempotency headers with the call's own, if the call has any. The batch's
 * are always removed.
 */
export function setIdempotencyKeys(
  headers: Record<string, unknown>,
  keys: IdempotencyKeys | undefined,
): void {
  for (const name in headers) if (isIdempotencyHeader(name)) delete headers[name];
  Object.assign(headers, keys);
}
