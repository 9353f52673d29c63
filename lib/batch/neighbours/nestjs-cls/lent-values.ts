import { AsyncLocalStorage } from 'node:async_hooks';
import type { Holder } from '../../request/objects.js';

const borrowers = new AsyncLocalStorage<object>();

/** Runs the code that may see what is lent to `call`. */
export function asBorrower(call: object, work: () => void): void {
  borrowers.run(call, work);
}

/**
 * Puts values in a store for the guards and the method of `call` alone. The store is that of the call's
 * middleware, and a pooled connection which the middleware has opened leads other requests into it.
 */
export function lend(store: Holder, values: Holder, call: object): void {
  for (const key of Reflect.ownKeys(values)) {
    const sides = { lent: values[key], own: store[key] };
    const side = (): keyof typeof sides => (borrowers.getStore() === call ? 'lent' : 'own');
    Object.defineProperty(store, key, {
      configurable: true,
      enumerable: true,
      get: () => sides[side()],
      set: (value: unknown) => (sides[side()] = value),
    });
  }
}
