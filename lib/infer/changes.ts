import { isDeepStrictEqual } from 'node:util';
import type { Metadata } from '../swagger/inferred/metadata.types.js';

/** The methods that are new, gone or different, or that lead to a type which is different. */
export function changedMethods(stored: Metadata, inferred: Metadata): string[] {
  // The stored file has no key whose value is `undefined`.
  const current = JSON.parse(JSON.stringify(inferred)) as Metadata;
  const changedTypes = changedTypesOf(stored, current);
  const [before, after] = [methodsOf(stored), methodsOf(current)];
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter(
      (name) =>
        !isDeepStrictEqual(before.get(name), after.get(name)) ||
        typeKeysIn(after.get(name)).some((key) => changedTypes.has(key)),
    )
    .sort();
}

function methodsOf({ classes }: Metadata): Map<string, unknown[]> {
  const byName = new Map<string, unknown[]>();
  for (const { methods, ...owner } of classes) {
    for (const [methodName, method] of Object.entries(methods)) {
      const name = `${owner.name}.${methodName}`;
      byName.set(name, [...(byName.get(name) ?? []), { owner, method }]);
    }
  }
  return byName;
}

function changedTypesOf(stored: Metadata, current: Metadata): Set<string> {
  const users = new Map<string, string[]>();
  const changed = new Set<string>();
  for (const [key, type] of Object.entries(current.types)) {
    if (!isDeepStrictEqual(type, stored.types[key])) changed.add(key);
    for (const used of typeKeysIn(type)) users.set(used, [...(users.get(used) ?? []), key]);
  }
  for (const key of changed) for (const user of users.get(key) ?? []) changed.add(user);
  return changed;
}

function typeKeysIn(value: unknown): string[] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, part]) =>
    key === '$ref' && typeof part === 'string' ? part.split('/').slice(-1) : typeKeysIn(part),
  );
}
