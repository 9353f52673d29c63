// better-auth 1.7. Guarded by test/neighbours/better-auth.spec.ts.
import type { Dictionary } from '../support/values.js';

/**
 * The `body` and `headers` of its `APIError` are those of the answer that it wants sent. SDKs have
 * errors of the same name and shape, so its `errorStack` tells it apart.
 */
export function isBetterAuthError(exception: Dictionary): boolean {
  return exception.name === 'APIError' && 'errorStack' in exception;
}
