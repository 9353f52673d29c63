import { type Dictionary, isObject } from '../../core/support/values.js';

const INDEX = /^(0|[1-9]\d*)$/;

/** The value at `path` in parsed JSON, or `undefined`. Inherited keys and `length` are not data. */
export function readPath(root: unknown, path: readonly string[]): unknown {
  let value = root;
  for (const key of path) {
    if (!isObject(value) || (Array.isArray(value) && !INDEX.test(key))) return undefined;
    value = Object.hasOwn(value, key) ? value[key] : undefined;
  }
  return value;
}

/** Sets paths in a copy of a value. Each object on a path is copied once, however many pass it. */
export class PathWriter {
  private readonly holder: Dictionary;
  private readonly copies = new Set<unknown>();

  constructor(original: unknown) {
    this.holder = { root: original };
  }

  get value(): unknown {
    return this.holder.root;
  }

  /** False if the path runs through something that cannot hold its next key. */
  write(path: readonly string[], value: unknown): boolean {
    let parent = this.holder;
    let key = 'root';
    for (const nextKey of path) {
      const existing = Object.hasOwn(parent, key) ? parent[key] : undefined;
      const child = existing ?? (nextKey === '0' && parent !== this.holder ? [] : {});
      if (!isObject(child) || !canHold(child, nextKey)) return false;
      parent = parent[key] = this.ownCopy(child);
      key = nextKey;
    }
    parent[key] = value;
    return true;
  }

  private ownCopy(container: Dictionary): Dictionary {
    if (this.copies.has(container)) return container;
    const copy = (Array.isArray(container) ? container.slice() : { ...container }) as Dictionary;
    this.copies.add(copy);
    return copy;
  }
}

/** A list may grow by one element. A far index would make a huge list out of a short request. */
function canHold(container: object, key: string): boolean {
  return !Array.isArray(container) || (INDEX.test(key) && Number(key) <= container.length);
}
