import { logError } from '../../core/log.js';
import { isObject } from '../../core/support/values.js';
import type { Holder } from './objects.js';

/** One property that an action's method set or deleted, to be repeated on another object. */
export interface Change {
  /** The object that `path` starts from. The default is the request. */
  readonly root?: object;
  readonly path: readonly PropertyKey[];
  readonly key: PropertyKey;
  readonly value: unknown;
}

export const DELETED = Symbol('deleted');

export function applyChanges(root: object, changes: Iterable<Change>): void {
  for (const { path, key, value } of changes) {
    try {
      const holder = path.reduce<unknown>(
        (it, step) => (isObject(it) ? it[step] : undefined),
        root,
      );
      if (!isObject(holder)) continue;
      if (value === DELETED) Reflect.deleteProperty(holder, key);
      else Reflect.set(holder, key, value);
    } catch (error) {
      // A setter may throw. The call that set the value has already succeeded, so only log.
      logError(`The request did not take the "${String(key)}" that an action set`, error);
    }
  }
}

export function changesBetween(
  before: Holder,
  after: Holder,
  path: Change['path'],
  root?: object,
): Change[] {
  const changes: Change[] = [];
  for (const key in after) {
    if (!Object.is(after[key], before[key])) changes.push({ root, path, key, value: after[key] });
  }
  for (const key in before) if (!(key in after)) changes.push({ root, path, key, value: DELETED });
  return changes;
}
