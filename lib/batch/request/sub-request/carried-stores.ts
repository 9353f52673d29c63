// A pooled connection keeps the async context that opened it, and later serves other requests. So a
// sub-request's middleware must not run with the batch's user or transaction. The async stores that
// the app opened around the call skip the middleware, and are entered at the route.
import { types } from 'node:util';
import { currentStores, runWithStores, type Stores } from '../../internals/async-stores.js';
import type { Carrier, Enter } from '../../neighbours/call-store.js';
import { isPlainObject } from '../objects.js';

type Entries = Map<PropertyKey, unknown>;

/** A placeholder store's only entry. Middleware that inherits the store copies this entry too. */
const INHERITS = Symbol('inherits the transaction');

const placeholders = new WeakSet<object>();
let hasPlaceholders = false;

/** Carries the stores that no other carrier handles. */
export class CarriedStores implements Carrier {
  private atStart: Stores = new Map();

  /**
   * `opened` holds the sender's stores. `beforeGuards` holds the stores of the sender's middleware,
   * which the call does not get. `mayInherit` is true if a transaction may be an entry in one of
   * those stores.
   */
  constructor(
    private readonly opened: Stores,
    private readonly beforeGuards: Stores,
    others: readonly Carrier[],
    private readonly mayInherit: boolean,
  ) {
    for (const [storage, store] of this.opened) {
      const isTaken = others.some((other) => other.store === store);
      if (isTaken || store === beforeGuards.get(storage)) this.opened.delete(storage);
    }
  }

  /** If the transaction is in a store that middleware also uses, middleware gets a placeholder. */
  send(send: () => void): void {
    if (this.opened.size === 0) return send();
    this.atStart = currentStores();
    const shown: Stores = new Map();
    for (const [storage, store] of this.mayInherit ? this.opened : []) {
      if (!entriesOf(store) || !entriesOf(this.beforeGuards.get(storage))) continue;
      const placeholder = storeLike(store, [[INHERITS, true]]);
      placeholders.add(placeholder);
      hasPlaceholders = true;
      shown.set(storage, placeholder);
    }
    runWithStores(shown, send);
  }

  /** A store or an entry that the sub-request's middleware has set wins over the carried value. */
  admit(): Enter {
    if (this.opened.size === 0) return (work) => work();
    const ofMiddleware = currentStores();
    const entered: Stores = new Map();
    for (const [storage, store] of this.opened) {
      const own = ofMiddleware.get(storage);
      const entries = entriesOf(own);
      if (entries?.delete(INHERITS)) {
        const added = addedEntries(this.beforeGuards.get(storage), store);
        entered.set(storage, storeLike(own, [...added, ...entries]));
      } else if (own === this.atStart.get(storage)) entered.set(storage, store);
    }
    return (work) => runWithStores(entered, work);
  }
}

/** Throws if a pooled connection has moved an ordinary request into a call's placeholder store. */
export function assertOutsideCalls(): void {
  if (!hasPlaceholders) return;
  if (![...currentStores().values()].some((store) => placeholders.has(store as object))) return;
  throw new Error(
    "This request is refused, because a callback has moved it into the async store of a batch's call. In middleware, await the query or wrap its callback in AsyncResource.bind().",
  );
}

function addedEntries(before: unknown, after: unknown): [PropertyKey, unknown][] {
  const earlier = entriesOf(before);
  return [...(entriesOf(after) ?? [])].filter(([key, value]) => earlier?.get(key) !== value);
}

/** A copy of the entries of a map or a plain object. No other kind of store can be merged. */
function entriesOf(store: unknown): Entries | undefined {
  if (types.isMap(store)) return new Map(store as Entries);
  if (!isPlainObject(store)) return undefined;
  return new Map(Reflect.ownKeys(store).map((key) => [key, store[key]]));
}

function storeLike(example: unknown, entries: [PropertyKey, unknown][]): object {
  return types.isMap(example) ? new Map(entries) : Object.fromEntries(entries);
}
