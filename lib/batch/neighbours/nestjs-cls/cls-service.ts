import type { Holder } from '../../request/objects.js';

/** The part of nestjs-cls's `ClsService` that we use. */
export interface ClsService {
  get(): Holder | undefined;
  getId(): unknown;
  runWith(store: Holder, work: () => void): void;
  /** Since version 6. */
  readonly proxy?: { resolve(tokens: PropertyKey[]): Promise<void> };
  /** Until version 5. */
  resolveProxyProviders?(tokens: PropertyKey[]): Promise<void>;
}

/** Returns the store keys that `read` looks up. We cannot import the keys from nestjs-cls. */
export function keysReadBy(cls: ClsService, read: () => unknown): PropertyKey[] {
  const keys: PropertyKey[] = [];
  cls.runWith(new Proxy({}, { get: (_store, key) => void keys.push(key) }), read);
  return keys;
}
