// What we know of express-http-context 2. test/suites/neighbours/stores.spec.ts fails when it
// changes.
import type { AsyncLocalStorage } from 'node:async_hooks';
import { type CallStore, type Carrier, hasMethods, type StoreCall } from './call-store.js';

type Storage = AsyncLocalStorage<Map<unknown, unknown>>;

/** The global key under which every copy of the package finds the same storage. */
const STORAGE = Symbol.for('skonves/express-http-context/asyncLocalStorage');

/** The package has one store per request, so a transaction can only be an entry in that store. */
export class HttpContextStore implements CallStore {
  private constructor(private readonly storage: Storage) {}

  static find(): HttpContextStore[] {
    const storage: unknown = Reflect.get(globalThis, STORAGE);
    return hasMethods(storage, 'run', 'getStore') ? [new HttpContextStore(storage as Storage)] : [];
  }

  carry(call: StoreCall): Carrier | undefined {
    const { storage } = this;
    const store = storage.getStore();
    // Carry the store only if it may hold a transaction, or the values that a job has set.
    if (!store || (!call.transaction && call.origin.httpRequest)) return undefined;
    return {
      store,
      admit() {
        const own = new Map([...store, ...(storage.getStore() ?? [])]);
        return (work) => storage.run(own, work);
      },
    };
  }
}
