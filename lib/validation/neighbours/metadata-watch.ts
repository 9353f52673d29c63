/**
 * Detects that decorator metadata has changed since it was read, as a decorator may be applied at
 * any time. `isCurrent` is cheap enough to call for each object.
 */
export class MetadataWatch {
  private readonly maps: { map: ReadonlyMap<unknown, unknown>; size: number }[] = [];
  private readonly lists: { list: readonly unknown[]; length: number }[] = [];
  private readonly entries: { map: ReadonlyMap<unknown, unknown>; key: unknown; value: unknown }[] =
    [];
  private readonly copies: { list: readonly unknown[]; copy: readonly unknown[] }[] = [];

  watchSize(map: ReadonlyMap<unknown, unknown>): void {
    this.maps.push({ map, size: map.size });
  }

  watchLength(list: readonly unknown[]): void {
    this.lists.push({ list, length: list.length });
  }

  watchItems(list: readonly unknown[]): void {
    this.copies.push({ list, copy: list.slice() });
  }

  watchEntry(map: ReadonlyMap<unknown, unknown>, key: unknown): void {
    this.entries.push({ map, key, value: map.get(key) });
  }

  isCurrent(): boolean {
    for (const { map, size } of this.maps) if (map.size !== size) return false;
    for (const { list, length } of this.lists) if (list.length !== length) return false;
    for (const { map, key, value } of this.entries) if (map.get(key) !== value) return false;
    for (const { list, copy } of this.copies) if (!haveSameItems(list, copy)) return false;
    return true;
  }
}

function haveSameItems(list: readonly unknown[], other: readonly unknown[]): boolean {
  if (list.length !== other.length) return false;
  for (let index = 0; index < list.length; index++) if (list[index] !== other[index]) return false;
  return true;
}

/** Caches the result of `read` for each class, until the metadata that it watched changes. */
export function cachedByClass<Class extends object, Result>(
  read: (type: Class, watch: MetadataWatch) => Result,
): (type: Class) => Result {
  const cache = new WeakMap<Class, { result: Result; watch: MetadataWatch }>();
  return (type) => {
    const known = cache.get(type);
    if (known?.watch.isCurrent()) return known.result;
    const watch = new MetadataWatch();
    const result = read(type, watch);
    cache.set(type, { result, watch });
    return result;
  };
}
