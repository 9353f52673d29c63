// eslint-disable-next-line no-restricted-imports -- Only finds the module to extend; it is not emitted.
import type {} from 'expect';

export { jsendMatchers } from './matchers.js';

/** The matchers as `expect(...)` offers them. In Vitest, extend its `Matchers` with this. */
export interface JsendMatchers<Result = void> {
  /** Passes for a `success`, whose `data` equals the argument if there is one. */
  toBeJsendSuccess(data?: unknown): Result;
  /**
   * Passes for a `fail`, whose `data` and other members equal those that are given. `statusCode` is
   * a batch item's, or a response's HTTP status.
   */
  toBeJsendFail(
    data?: unknown,
    expected?: { code?: unknown; message?: unknown; statusCode?: unknown },
  ): Result;
  /** Passes for an `error`, whose `message` and `code` equal those that are given. */
  toBeJsendError(expected?: { message?: unknown; code?: unknown }): Result;
}

/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-empty-object-type --
   Jest's types can be extended only by merging declarations. */

// For the global `expect` of @types/jest.
declare global {
  namespace jest {
    interface Matchers<R> extends JsendMatchers<R> {}
  }
}

// For the `expect` of @jest/globals.
declare module 'expect' {
  interface Matchers<R> extends JsendMatchers<R> {}
}
