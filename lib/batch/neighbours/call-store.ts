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
  /** The nearest real HTTP request. A job has none. */
  readonly httpRequest: object | undefined;
}

/** Repeats on `root`, for later calls, what a call's method sets on its own copy. */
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
  /** A call with a real request has no journal, since nothing in its stores passes on. */
  readonly http: { readonly journal?: StoreJournal };
  readonly isOver: boolean;
  end(ending: { exception: unknown }): void;
}

/** Takes a store past the middleware of a call's real request, which starts without it. */
export interface Carrier {
  /** The sender's store that this carrier takes care of. */
  readonly store?: unknown;
  /** Runs `send`, which hands the request to the adapter, in the context that middleware starts in. */
  send?(send: () => void): void;
  /** Is called in the middleware's async context. Gives what runs the hook, the guards and the method. */
  admit(): Enter;
}

/** A neighbour's store for each request, of which each call needs its own. */
export interface CallStore {
  /** Is told of any request between its middleware and its guards. */
  readonly beforeGuards?: (context: ExecutionContext) => void;
  /** Is called in the async context that a batch came in, before any transaction of its own. */
  beginBatch?(origin: StoreOrigin, isAtomic: boolean): void;
  /** Is called in the async context that the calls start in, once for each attempt. */
  beginCalls?(origin: StoreOrigin): void;
  /** The batch waits for what this gives. */
  endBatch?(origin: StoreOrigin): Promise<void> | undefined;
  /** For a call that shares the batch's middleware: runs its hook, guards and method. */
  isolate?(call: StoreCall, work: () => void): void;
  /** For a call with a real request. Is called in the async context that the call is sent from. */
  carry?(call: StoreCall): Carrier | undefined;
  /** Gives what is to run for calls in place of one of the app's guards or interceptors. */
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

/** Neighbours are known by shape: they are no dependency, and a bundler renames their classes. */
export function hasMethods(value: unknown, ...names: string[]): boolean {
  // A proxy provider throws when it is read outside a request.
  if (!isObject(value) || types.isProxy(value)) return false;
  return names.every((name) => name in value && typeof value[name] === 'function');
}
