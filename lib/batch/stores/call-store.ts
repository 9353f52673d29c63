import { types } from 'node:util';
import { isObject } from '../../support/values.js';
import type { Call } from '../call/call.js';
import type { Batch } from '../schedule/batch.js';
import type { Round } from '../schedule/round.js';

/** Runs `work`, and all that it starts, with a store. */
export type Enter = (work: () => void) => void;

/** A neighbour's store for each request, of which each call needs its own. */
export interface CallStore {
  /** Is told of any HTTP request between its middleware and its guards. */
  beginGuards?(request: object): void;
  /** Is told of a batch in the async context that it came in, before any transaction of its own. */
  beginBatch?(batch: Batch): void;
  /** Is told that the calls of a batch that is not atomic have ended. The batch waits for it. */
  endBatch?(batch: Batch): Promise<void> | undefined;
  /** Is told of a round in the async context that its calls start in, inside their transaction. */
  beginRound?(round: Round): void;
  /** For a call that shares the batch's middleware: runs its hook, guards and method. */
  isolate(call: Call, work: () => void): void;
  /** For a call with a real request: runs `send`, which hands that request to the adapter. */
  send?(call: Call, send: () => void): void;
  /**
   * Is called in the middleware's async context, once a real request has passed it. Gives what runs
   * the hook, guards and method. An atomic batch may enter that from the context of `send`.
   */
  admit?(call: Call): Enter;
  /** Gives what is to run for calls in place of one of the app's guards or interceptors. */
  adapt?<Enhancer>(enhancer: Enhancer): Enhancer;
}

/** Neighbours are known by shape: they are no dependency, and a bundler renames their classes. */
export function hasMethods(value: unknown, ...names: string[]): boolean {
  // A proxy provider throws when it is read outside a request.
  if (!isObject(value) || types.isProxy(value)) return false;
  return names.every((name) => name in value && typeof value[name] === 'function');
}
