import { types } from 'node:util';
import type { ExecutionContext } from '@nestjs/common';
import { isObject } from '../../core/support/values.js';
import type { Holder } from '../request/objects.js';

/** Runs `work`, and all that it starts, with a store. */
export type Enter = (work: () => void) => void;

/** Where a group of calls comes from. Each batch has one such object. */
export interface StoreOrigin {
  readonly request: unknown;
  readonly response: unknown;
  /** The nearest enclosing HTTP request. A job has none. */
  readonly httpRequest: object | undefined;
}

/** Tracks a call's copy of a store. The method's changes are applied to `root` for later calls. */
export interface StoreJournal {
  readonly stage: 'enhancers' | 'parameters' | 'method';
  add(copy: { root: object; path: readonly PropertyKey[]; value: Holder }): void;
}

/** What a store is told of a call. */
export interface StoreCall {
  readonly origin: StoreOrigin;
  /** One object for all the calls of a transaction. */
  readonly transaction: object | undefined;
  readonly context: ExecutionContext;
  readonly request: unknown;
  readonly response: unknown;
  /** A call with a sub-request has no journal, because nothing in its stores is passed on. */
  readonly http: { readonly journal?: StoreJournal };
  readonly isOver: boolean;
  end(ending: { exception: unknown }): void;
}

/** Takes an async store past a sub-request's middleware, which starts without that store. */
export interface Carrier {
  /** The sender's store that this carrier takes care of. */
  readonly store?: unknown;
  /** Wraps `send`, which hands the sub-request to the adapter. Sets the middleware's context. */
  send?(send: () => void): void;
  /**
   * Runs in the middleware's async context. Returns the wrapper for `aroundCall`, the guards and
   * the method.
   */
  admit(): Enter;
}

/** Gives each call its own version of another package's per-request store. */
export interface CallStore {
  /** Runs for every request, between its middleware and its guards. */
  readonly beforeGuards?: (context: ExecutionContext) => void;
  /** Runs in the async context that a batch arrived in, before the batch's transaction opens. */
  beginBatch?(origin: StoreOrigin, isAtomic: boolean): void;
  /** Runs in the async context that the calls start in, once for each attempt. */
  beginCalls?(origin: StoreOrigin): void;
  /** The batch waits for the returned promise. */
  endBatch?(origin: StoreOrigin): Promise<void> | undefined;
  /** Wraps `aroundCall`, the guards and the method of a call that shares the batch's middleware. */
  isolate?(call: StoreCall, work: () => void): void;
  /** For a call with a sub-request. Runs in the sender's async context. */
  carry?(call: StoreCall): Carrier | undefined;
  /** Returns the guard or interceptor that calls run in place of `enhancer`. */
  adapt?<Enhancer>(enhancer: Enhancer, callOf: (context: ExecutionContext) => StoreCall): Enhancer;
}

/** Runs `work` inside each store, the first outermost. */
export function enterEach<Store>(
  stores: readonly Store[],
  enter: (store: Store, work: () => void) => void,
  work: () => void,
): void {
  const outermost = stores.reduceRight((inner, store) => () => enter(store, inner), work);
  outermost();
}

/** Other packages are recognised by shape: we cannot import them, and bundlers rename classes. */
export function hasMethods(value: unknown, ...names: string[]): boolean {
  // A nestjs-cls proxy provider throws when it is read outside a request.
  if (!isObject(value) || types.isProxy(value)) return false;
  return names.every((name) => name in value && typeof value[name] === 'function');
}
