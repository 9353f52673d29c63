// What we know of express-http-context 2. test/neighbours/stores.spec.ts fails when it changes.
import type { AsyncLocalStorage } from 'node:async_hooks';
import { type CallStore, hasMethods, type StoreCall } from './call-store.js';

type Storage = AsyncLocalStorage<Map<unknown, unknown>>;

/** Where all its copies in a process find one storage. */
const STORAGE = Symbol.for('skonves/express-http-context/asyncLocalStorage');

/** Its middleware keeps a store that is open already, so a call's request would share the batch's. */
export class HttpContextStore implements CallStore {
  private constructor(private readonly storage: Storage) {}

  static find(): HttpContextStore[] {
    const storage: unknown = Reflect.get(globalThis, STORAGE);
    return hasMethods(storage, 'run', 'getStore') ? [new HttpContextStore(storage as Storage)] : [];
  }

  send(call: StoreCall, send: () => void): void {
    const ofBatch = this.storage.getStore();
    if (!ofBatch) return send();
    // The store may hold the transaction, or all that a job has set up.
    const inherits = call.transaction !== undefined || !call.origin.httpRequest;
    this.storage.run(new Map(inherits ? ofBatch : []), send);
  }
}
