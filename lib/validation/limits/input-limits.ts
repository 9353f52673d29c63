import type { Type } from '@nestjs/common';
import { type Dictionary, isObject } from '../../core/support/values.js';
import type { TransformOptions, TransformStore } from '../neighbours/class-transformer.js';
import {
  checkGaps,
  type Exceed,
  LIMIT_MESSAGES,
  MAX_COMPARED,
  MAX_DEPTH,
  MAX_GAPS,
} from './limits.js';

/** Refuses a value that nests too deep, or has a list with too many gaps. A cycle is too deep. */
export function checkShape(value: unknown, exceed: Exceed, levels = MAX_DEPTH): void {
  if (!hasMembers(value)) return;
  if (levels === 0) throw exceed(LIMIT_MESSAGES.depth);
  if (Array.isArray(value)) {
    checkGaps(value, exceed);
    for (const item of value as unknown[]) checkShape(item, exceed, levels - 1);
  } else {
    for (const key in value) checkShape(value[key], exceed, levels - 1);
  }
}

/** Refuses a value that passed `checkShape`, but would cost class-transformer too much work. */
export function checkInput(
  value: unknown,
  type: unknown,
  store: TransformStore | undefined,
  options: TransformOptions | undefined,
  exceed: Exceed,
): void {
  const leads = new Set<unknown>();
  if (!findSparse(value, leads, exceed)) return;

  // An object with a huge numeric key may be a harmless table by id. Only its type can tell.
  const visit = (part: unknown, types: readonly unknown[]): void => {
    if (!leads.has(part)) return;
    if (Array.isArray(part)) return part.forEach((item) => visit(item, types));
    const object = part as Dictionary;
    if (types.some(isListType) && isSparse(object)) throw exceed(LIMIT_MESSAGES.gaps);
    for (const key of Object.keys(object)) {
      if (!leads.has(object[key])) continue;
      const inner = types.flatMap((owner) => typesOfField(owner, object, key, store, options));
      visit(object[key], [...new Set(inner)]);
    }
  };
  visit(value, [type]);
}

/** Refuses an object with too many keys, since class-transformer takes quadratic time on them. */
export function checkKeys(value: unknown, exceed: Exceed): void {
  findSparse(value, new Set(), exceed);
}

/** Whether class-transformer takes the keys of an object as indexes when it builds this type. */
export function isListType(type: unknown): boolean {
  if (typeof type !== 'function') return false;
  return type === Array || type === Buffer || type.prototype instanceof Array;
}

function hasMembers(value: unknown): value is Dictionary {
  return isObject(value) && !ArrayBuffer.isView(value);
}

/** Adds to `leads` each object that would become a sparse list, and each of its ancestors. */
function findSparse(value: unknown, leads: Set<unknown>, exceed: Exceed): boolean {
  if (!hasMembers(value)) return false;
  const isList = Array.isArray(value);
  const members: unknown[] = isList ? value : Object.values(value);
  if (!isList && members.length > MAX_COMPARED) throw exceed(LIMIT_MESSAGES.keys);
  let found = !isList && isSparse(value);
  for (const member of members) if (findSparse(member, leads, exceed)) found = true;
  if (found) leads.add(value);
  return found;
}

function isSparse(object: Dictionary): boolean {
  const keys = Object.keys(object);
  const longest = keys.length + MAX_GAPS;
  let { length } = object;
  // A list such as [1e9] converts to a number too.
  while (Array.isArray(length)) length = length[0];
  return (!isObject(length) && Number(length) > longest) || keys.some((key) => +key >= longest);
}

/** Every type that class-transformer might give to this field. */
function typesOfField(
  owner: unknown,
  object: Dictionary,
  key: string,
  store: TransformStore | undefined,
  options: TransformOptions = {},
): unknown[] {
  if (owner instanceof MapOf) return [owner.type];
  if (typeof owner !== 'function') return [];
  const prototype = owner.prototype as object;
  const field = store?.fieldFor(owner as Type, key);
  const name = options.ignoreDecorators || !field ? key : field.name;
  const declared = name === field?.name ? field.declared : undefined;
  if (!declared) {
    const mapped = options.targetMaps?.filter(({ target }) => target === owner);
    if (mapped) return mapped.map(({ properties }) => properties[name]);
    const isImplicit = options.enableImplicitConversion;
    return isImplicit ? [Reflect.getMetadata('design:type', prototype, name)] : [];
  }
  const { typeFunction, options: { discriminator } = {} } = declared;
  const reflectedType: unknown = declared.reflectedType;
  const type: unknown = typeFunction
    ? typeFunction({
        object,
        property: name,
        // A placeholder for the instance that class-transformer would be filling.
        get newObject(): object {
          return Object.setPrototypeOf({ ...object }, new (owner as Type<object>)()) as object;
        },
      })
    : reflectedType;
  const types = [type, ...(discriminator?.subTypes ?? []).map(({ value }) => value)];
  const isMap = reflectedType === Map && !Array.isArray(object[key]);
  return isMap ? types.map((it) => new MapOf(it)) : types;
}

/** A `Map` under `@Type`, whose values all have that type. */
class MapOf {
  constructor(readonly type: unknown) {}
}
