import { isIdempotencyHeader } from '../../core/neighbours/node-idempotency.js';

/** A call's own keys, by the name of the header. */
export type IdempotencyKeys = Readonly<Record<string, string>>;

/** Puts a call's own keys in place of those that its origin has, or takes those away. */
export function setIdempotencyKeys(
  headers: Record<string, unknown>,
  keys: IdempotencyKeys | undefined,
): void {
  for (const name in headers) if (isIdempotencyHeader(name)) delete headers[name];
  Object.assign(headers, keys);
}
