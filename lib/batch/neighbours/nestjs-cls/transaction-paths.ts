// A transaction is whatever the app's transaction hook adds to the store. It is found by comparing
// the store before and after the hook.
import { isObject } from '../../../core/support/values.js';
import { type Holder, isPlainObject } from '../../request/objects.js';
import { isResolverKey, isTransactionalKey } from './internals.js';

/** A key of the store, and a field of its value if the hook used `set('db.manager', …)`. */
export type Path = readonly [key: PropertyKey, field?: string];

/** A store's values, with a copy of the fields of each object that the hook might write to. */
export type StoreSnapshot = ReadonlyMap<PropertyKey, { value: unknown; fields?: Holder }>;

/** The key under which a call's store lists its transaction's paths, for nested batches. */
const PATHS = Symbol.for('nestjs-jsend:cls-transaction');

export function snapshotOf(store: Holder, proxyKeys: readonly PropertyKey[]): StoreSnapshot {
  return new Map(
    Reflect.ownKeys(store).map((key) => {
      const value = store[key];
      const hasFields = isPlainObject(value) || (proxyKeys.includes(key) && isObject(value));
      return [key, { value, fields: hasFields ? { ...value } : undefined }];
    }),
  );
}

export function pathsChangedSince(snapshot: StoreSnapshot, store: Holder): Path[] {
  const keys = Reflect.ownKeys(store).filter((key) => !isResolverKey(key));
  return keys.flatMap((key): Path[] => {
    const { value, fields } = snapshot.get(key) ?? {};
    if (!Object.is(store[key], value)) return [[key]];
    if (!fields) return [];
    const holder = value as Holder;
    const changed = Object.keys(holder).filter((name) => !Object.is(holder[name], fields[name]));
    // The call's own instance of a proxy provider may not exist yet, so pass on the hook's
    // instance.
    if (typeof key === 'symbol' && changed.length > 0) return [[key]];
    return changed.map((name) => [key, name]);
  });
}

/** The paths of a transaction that was open before the batch began. */
export function enclosingPaths(store: Holder): Path[] {
  const symbols = Object.getOwnPropertySymbols(store);
  const open = symbols.filter(isTransactionalKey).map((key) => store[key]);
  // `@InjectTransaction()` finds the same object under a second key.
  const keys = symbols.filter((key) => store[key] !== undefined && open.includes(store[key]));
  return [...pathsIn(store), ...keys.map((key): Path => [key])];
}

/** The paths that `copyPaths` has written to this store, or to one that it inherits from. */
function pathsIn(store: Holder): readonly Path[] {
  return (store[PATHS] as readonly Path[] | undefined) ?? [];
}

export function copyPaths(paths: readonly Path[], from: Holder, to: Holder): void {
  if (paths.length > 0) to[PATHS] = paths;
  for (const [key, field] of paths) {
    const source = from[key];
    if (field === undefined) to[key] = source;
    else if (isObject(source)) to[key] = { ...(to[key] as Holder), [field]: source[field] };
  }
}
