import type { Type } from '@nestjs/common';
import { type Dictionary, isObject } from '../../core/support/values.js';
import type { RulePlanLookup } from './rule-plan.js';

/**
 * Whether a value is plain parser output, no deeper than `levels`, with none of the keys that
 * Nest's pipe strips. Each version of Nest prepares other values differently.
 */
export function isParserOutput(value: unknown, levels: number): boolean {
  if (!isObject(value)) return typeof value !== 'function';
  if (levels === 0) return false;
  if (Array.isArray(value)) {
    for (const item of value as unknown[]) {
      if (item === undefined || !isParserOutput(item, levels - 1)) return false;
    }
    return true;
  }
  if (!hasNoClass(value)) return false;
  for (const key in value) {
    if (key === '__proto__' || key === 'constructor' || key === 'prototype') return false;
    if (!isParserOutput(value[key], levels - 1)) return false;
  }
  return true;
}

/** Looks only at `constructor`. The objects of query parsers have none. */
export function hasNoClass({ constructor }: object): boolean {
  return constructor === Object || constructor === undefined;
}

/**
 * Whether an instance is free of what Nest's pipe may screen before the rules run: bytes, gaps in a
 * list, and collections that could hold either. A transform or a default can put them there.
 */
export function needsNoScreening(value: object, planOf: RulePlanLookup, levels: number): boolean {
  if (levels === 0) return false;
  if (Array.isArray(value)) {
    for (const item of value as unknown[]) {
      if (item === undefined || (isObject(item) && !needsNoScreening(item, planOf, levels - 1)))
        return false;
    }
    return true;
  }
  // Sets, maps, buffers and their views all have a tag.
  if ((value as Record<symbol, unknown>)[Symbol.toStringTag] !== undefined) return false;
  for (const key in value) {
    const child = (value as Dictionary)[key];
    if (isObject(child) && !needsNoScreening(child, planOf, levels - 1)) return false;
  }
  return hasNoClass(value) || !hidesNestedValue(value, planOf);
}

/** A getter may return a nested value that the walk over the keys has missed. */
function hidesNestedValue(instance: object, planOf: RulePlanLookup): boolean {
  const type: unknown = instance.constructor;
  const plan = typeof type === 'function' ? planOf(type as Type) : undefined;
  if (!plan) return true;
  for (const name of plan.nestedNames) {
    if (!Object.prototype.propertyIsEnumerable.call(instance, name) && name in instance)
      return true;
  }
  return false;
}
