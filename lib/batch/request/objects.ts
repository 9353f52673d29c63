import { types } from 'node:util';
import { isObject } from '../../core/support/values.js';

/** Any object, such as a request, whose properties we read by name. */
export type Holder = Record<PropertyKey, unknown>;

/** An object of no class, in any realm. A proxy may stand for anything, so it is not one. */
export function isPlainObject(value: unknown): value is Holder {
  if (!isObject(value) || types.isProxy(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Whether `shallowCopy` gives an object that behaves as this one does. */
export function isCopyable(value: unknown): value is Holder {
  return isPlainObject(value) || (Array.isArray(value) && !types.isProxy(value));
}

/** One level deep, with an object's getters and hidden properties. */
export function shallowCopy(original: Holder): Holder {
  if (Array.isArray(original)) return Object.assign(original.slice(), original);
  const prototype = Object.getPrototypeOf(original) as object | null;
  return Object.create(prototype, Object.getOwnPropertyDescriptors(original)) as Holder;
}
