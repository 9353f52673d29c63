import { types } from 'node:util';
import { isObject } from '../../support/values.js';
import type { Call } from '../call/call.js';

/** A neighbour's store for each request, of which each call needs its own. */
export interface CallStore {
  /** Runs `work`, and all that it starts, with the call's own store. */
  isolate(call: Call, work: () => void): void;
  /** Gives what is to run for calls in place of one of the app's guards or interceptors. */
  adapt?<Enhancer>(enhancer: Enhancer): Enhancer;
}

/** Neighbours are known by shape: they are no dependency, and a bundler renames their classes. */
export function hasMethods(value: unknown, ...names: string[]): boolean {
  // A proxy provider throws when it is read outside a request.
  if (!isObject(value) || types.isProxy(value)) return false;
  return names.every((name) => name in value && typeof value[name] === 'function');
}
