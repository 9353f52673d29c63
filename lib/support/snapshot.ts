/**
 * Notices that decorator metadata has changed since it was read. A decorator may be applied at any
 * time, and asking this is cheap enough to do for each object.
 */
export class Snapshot {
  private readonly maps: { map: ReadonlyMap<unknown, unknown>; size: number }[] = [];
  private readonly lists: { list: readonly unknown[]; length: number }[] = [];
  private readonly entries: { map: ReadonlyMap<unknown, unknown>; key: unknown; value: unknown }[] =
    [];

  watchSize(map: ReadonlyMap<unknown, unknown>): void {
    this.maps.push({ map, size: map.size });
  }

  watchLength(list: readonly unknown[]): void {
    this.lists.push({ list, length: list.length });
  }

  watchEntry(map: ReadonlyMap<unknown, unknown>, key: unknown): void {
    this.entries.push({ map, key, value: map.get(key) });
  }

  isCurrent(): boolean {
    for (const { map, size } of this.maps) if (map.size !== size) return false;
    for (const { list, length } of this.lists) if (list.length !== length) return false;
    for (const { map, key, value } of this.entries) if (map.get(key) !== value) return false;
    return true;
  }
}

/** Remembers what `read` makes of each class, until what it watched has changed. */
export function cachedByClass<Class extends object, Result>(
  read: (type: Class, snapshot: Snapshot) => Result,
): (type: Class) => Result {
  const cache = new WeakMap<Class, { result: Result; snapshot: Snapshot }>();
  return (type) => {
    const known = cache.get(type);
    if (known?.snapshot.isCurrent()) return known.result;
    const snapshot = new Snapshot();
    const result = read(type, snapshot);
    cache.set(type, { result, snapshot });
    return result;
  };
}
