// Node 20 to 24 have no public way to list the stores of an async context. This file knows where
// Node and cls-hooked 4 keep them. test/batch/isolation/async-stores.spec.ts fails when that
// changes.
import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import type { Holder } from '../request/objects.js';

interface Namespace {
  readonly active: unknown;
  bind(work: () => void, store: unknown): () => void;
}

/** Before Node 24, an `AsyncLocalStorage` shows only as the key of its store. */
type Storage = symbol | AsyncLocalStorage<unknown> | Namespace;

export type Stores = Map<Storage, unknown>;

let isReadable: boolean | undefined;

/** The stores that the running code sees. */
export function currentStores(): Stores {
  const resource = new AsyncResource('nestjs-jsend') as unknown as Holder;
  const stores: Stores = new Map();
  for (const key of Object.getOwnPropertySymbols(resource)) {
    if (key.description === 'kResourceStore') stores.set(key, resource[key]);
    if (key.description !== 'context_frame' || !resource[key]) continue;
    for (const [storage, store] of resource[key] as Stores) stores.set(storage, store);
  }
  const { namespaces = {} } = process as { namespaces?: Record<string, Namespace | null> };
  for (const it of Object.values(namespaces)) if (it?.active) stores.set(it, it.active);
  return stores;
}

/** Runs `work` in a scope of its own, with these stores in place of the current ones. */
export function runWithStores(stores: Stores, work: () => void): void {
  const resource = new AsyncResource('nestjs-jsend');
  let run = work;
  for (const [storage, store] of stores) {
    const inner = run;
    if (typeof storage === 'symbol') Reflect.set(resource, storage, store);
    else if ('getStore' in storage) run = () => storage.run(store, inner);
    else run = storage.bind(inner, store);
  }
  resource.runInAsyncScope(run);
}

/** False on a runtime that keeps its stores in another place. */
export function canReadStores(): boolean {
  if (isReadable === undefined) {
    const probe = new AsyncLocalStorage<object>();
    isReadable = [...probe.run(probe, currentStores).values()].includes(probe);
    probe.disable();
  }
  return isReadable;
}
