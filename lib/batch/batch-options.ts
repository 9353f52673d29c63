import type { NestInterceptor, Type } from '@nestjs/common';
import type { TypeDefinitions } from '../validation/type-check/definition.js';
import type { BatchCall, BatchItem } from './wire.js';

/** The context that `aroundCall` receives for a call. */
export interface JsendCallContext<Request = unknown> {
  /** The call. Its `args` have their `refs` filled in, but have not been validated. */
  call: BatchCall;
  /** The call's own request, or the `context` given to `handleRequests`. */
  request: Request;
}

/**
 * The context that `onItem` receives with an item. For an unknown action, `call.service` and
 * `call.action` are the client's text, or `''`.
 */
export interface JsendItemContext<Request = unknown> extends JsendCallContext<Request> {
  /** Milliseconds from the call's start to its end. Close to 0 for a call that did not run. */
  durationMs: number;
}

/** Limits and hooks of the batch dispatcher. */
export interface JsendBatchOptions {
  /** The most calls in one batch; more is a 413 fail. Default: 100. */
  maxCalls?: number;
  /** The most calls of one `parallel` batch that run at once. Default: 10. */
  maxConcurrency?: number;
  /** Milliseconds that each call may take before it is a 504 error. Default: 30,000. */
  timeoutMs?: number;
  /** Milliseconds for the whole batch, the wait for its transaction included. Default: no limit. */
  deadlineMs?: number;
  /**
   * The most bytes of items that a batch holds. The item that exceeds the limit becomes an error.
   * Default: 64 MiB.
   */
  maxResponseBytes?: number;
  /** The most levels of objects and lists in `args`. Default: 64. */
  maxDepth?: number;
  /** The most bytes of JSON that `refs` copy in one batch. Default: 1 MiB. */
  maxRefBytes?: number;
  /** The types that `{ type: 'Alias' }` can name. */
  typeDefs?: TypeDefinitions;
  /** Enables `atomic`: await `run()` inside a transaction, and roll back if it rejects. */
  transaction?(run: () => Promise<void>, request: unknown): PromiseLike<unknown>;
  /**
   * Returns whether the running code is in a live transaction. An atomic batch calls this hook
   * before each method and before the commit.
   */
  inTransaction?(): boolean | PromiseLike<boolean>;
  /**
   * `'call'` runs the batch route's middleware again for each call to a service. Default:
   * `'batch'`.
   */
  middleware?: 'batch' | 'call';
  /** Wraps each call, its guards included. `run()` runs the call once, and resolves to its item. */
  aroundCall?(run: () => Promise<BatchItem>, context: JsendCallContext): unknown;
  /** Called once with each final item, whether or not its call ran. The hook is not awaited. */
  onItem?(item: BatchItem, context: JsendItemContext): unknown;
  /** Classes of global interceptors that run around the batch route, and not for each call. */
  routeOnly?: readonly Type<NestInterceptor>[];
  /** `'call'` gives each call its own request-scoped instances. Default: `'request'`. */
  scope?: 'request' | 'call';
}

/** Where and how the batch route is mounted. */
export interface JsendBatchRouteOptions {
  /** Default: `'batch'`. The global prefix and versioning apply as on any route. */
  path?: string;
  /** Decorators for the route's handler, such as `Public()` or `SkipThrottle()`. */
  decorators?: readonly MethodDecorator[];
}
