// A connection keeps the async context that opened it, and a pool lends it to other requests. So a
// call's middleware must not run with the batch's user or transaction. The stores that the app's code
// opened around the call are carried past the middleware, and entered at the route.
import { types } from 'node:util';
import { currentStores, runWithStores, type Stores } from '../../internals/async-stores.js';
import type { Carrier, Enter } from '../../neighbours/call-store.js';
import { isPlainObject } from '../objects.js';

type Entries = Map<PropertyKey, unknown>;

/** The one entry of a placeholder. Middleware that inherits a store copies this entry too. */
const INHERITS = Symbol('inherits the transaction');

const placeholders = new WeakSet<object>();
let hasPlaceholders = false;

/** Carries every store that no neighbour's own carrier does. Create it where the call is sent from. */
export class CarriedStores implements Carrier {
  private readonly opened = currentStores();
  private atStart: Stores = new Map();

  /**
   * `beforeGuards` has what the sender's own middleware opened, which the call does not get.
   * `mayInherit` is set where a transaction may be an entry in one of those stores.
   */
  constructor(
    private readonly beforeGuards: Stores,
    others: readonly Carrier[],
    private readonly mayInherit: boolean,
  ) {
    for (const [storage, store] of this.opened) {
      const isTaken = others.some((other) => other.store === store);
      if (isTaken || store === beforeGuards.get(storage)) this.opened.delete(storage);
    }
  }

  /** Where the transaction shares a store with middleware, that is shown an empty placeholder. */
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

  /** A store or an entry that the call's own middleware has set always stands. */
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

/** Throws in a plain request that a pooled connection has led into a call's placeholder. */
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
