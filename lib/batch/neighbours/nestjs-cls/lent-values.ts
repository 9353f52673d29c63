import { AsyncLocalStorage } from 'node:async_hooks';
import type { Holder } from '../../request/objects.js';

const borrowers = new AsyncLocalStorage<object>();

/** Runs `work` so that it sees the values that `lend` has stored for `call`. */
export function asBorrower(call: object, work: () => void): void {
  borrowers.run(call, work);
}

/**
 * Puts values in a store so that only the guards and the method of `call` see them. Other requests
 * can enter the same store through a pooled connection that the call's middleware opened.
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
