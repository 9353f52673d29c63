// http-errors 2, which the body parsers throw too. Guarded by test/e2e/failures/middleware.spec.ts.
import type { Dictionary } from '../support/values.js';

/** The `body` and `headers` of such an error are of our own request. */
export function isHttpError({ expose, status, statusCode }: Dictionary): boolean {
  return typeof expose === 'boolean' && typeof status === 'number' && status === statusCode;
}
