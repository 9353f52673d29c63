import { type Dictionary, isRecord } from '../support/values.js';

/** Returns an object's own entries without running getters. An array or a buffer has none. */
export function membersOf(value: unknown): [string, unknown][] {
  if (!isRecord(value) || ArrayBuffer.isView(value)) return [];
  return Object.keys(value).map((key) => [key, Object.getOwnPropertyDescriptor(value, key)?.value]);
}

/** Returns a copy with the changed members, or `value` itself if no member changes. */
export function mapMembers(value: unknown, change: (member: unknown) => unknown): unknown {
  const changes: [string, unknown][] = [];
  for (const [key, member] of membersOf(value)) {
    const changed = change(member);
    if (!Object.is(changed, member)) changes.push([key, changed]);
  }
  return changes.length > 0 ? copyWith(value as Dictionary, Object.fromEntries(changes)) : value;
}

/** The copy keeps its class, which a serializer needs in order to hide fields. */
export function copyWith(value: Dictionary, changes: Dictionary): unknown {
  return Object.setPrototypeOf({ ...value, ...changes }, Object.getPrototypeOf(value) as object);
}
