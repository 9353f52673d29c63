export const IDEMPOTENCY_KEY = 'idempotency-key';

/** Puts a call's own key in place of the one that its origin has, or takes that away. */
export function setIdempotencyKey(headers: Record<string, unknown>, key: string | undefined): void {
  if (key !== undefined) headers[IDEMPOTENCY_KEY] = key;
  else if (headers[IDEMPOTENCY_KEY]) delete headers[IDEMPOTENCY_KEY];
}
