import { type Dictionary, isObject } from '../../core/support/values.js';

const INDEX = /^(0|[1-9]\d*)$/;

/** Returns the value at `path` in parsed JSON. Ignores inherited keys and a list's `length`. */
export function readPath(root: unknown, path: readonly string[]): unknown {
  let value = root;
  for (const key of path) {
    if (!isObject(value) || (Array.isArray(value) && !INDEX.test(key))) return undefined;
    value = Object.hasOwn(value, key) ? value[key] : undefined;
  }
  return value;
}

/** Sets paths in a copy of a value. An object is copied once, even if several paths cross it. */
export class PathWriter {
  private readonly holder: Dictionary;
  private readonly copies = new Set<unknown>();

  constructor(original: unknown) {
    this.holder = { root: original };
  }

  get value(): unknown {
    return this.holder.root;
  }

  /** Returns false if the path crosses a primitive, or a list that cannot hold the next key. */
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

/** A list may grow by only one element, or a short request could create a huge list. */
function canHold(container: object, key: string): boolean {
  return !Array.isArray(container) || (INDEX.test(key) && Number(key) <= container.length);
}
