import { types } from 'node:util';
import { isObject } from '../../core/support/values.js';

/** Any object, such as a request, whose properties we read by name. */
export type Holder = Record<PropertyKey, unknown>;

/**
 * Whether a value is a plain object, from any realm. A proxy may wrap anything, so is not plain.
 */
export function isPlainObject(value: unknown): value is Holder {
  if (!isObject(value) || types.isProxy(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Whether a `shallowCopy` of the value would behave like the original. */
export function isCopyable(value: unknown): value is Holder {
  return isPlainObject(value) || (Array.isArray(value) && !types.isProxy(value));
}

/** Keeps an object's getters and non-enumerable properties. */
export function shallowCopy(original: Holder): Holder {
  if (Array.isArray(original)) return Object.assign(original.slice(), original);
  const prototype = Object.getPrototypeOf(original) as object | null;
  return Object.create(prototype, Object.getOwnPropertyDescriptors(original)) as Holder;
}
