// Each limit stops an input whose check would cost far more than its size suggests.
import { isObject } from '../../core/support/values.js';

/** Validators recurse, and a body of a few kilobytes can nest deeper than the stack. */
export const MAX_DEPTH = 256;
/** A huge index, or a `length` key, makes a huge list out of a few bytes. */
export const MAX_GAPS = 100;
/**
 * class-transformer compares all pairs of an object's keys, and `@ArrayUnique` all pairs of items.
 */
export const MAX_COMPARED = 10_000;
/** With two `@ValidateNested` on a property, class-validator's work doubles at each level. */
export const MAX_CHECKS_PER_VALUE = 10;
export const FREE_CHECKS = 5000;
/** A plan's checks are far cheaper. After this many, it runs one `@ValidateNested` per property. */
export const MAX_REPEATING_CHECKS = 20_000;
/** If a message quotes a value, class-validator expands each `$value` inside that value too. */
const MAX_EXPANSIONS = 100;

export const LIMIT_MESSAGES = {
  depth: `must not nest deeper than ${MAX_DEPTH} levels`,
  gaps: `must not have a list with more than ${MAX_GAPS} missing items`,
  keys: `must not have an object with more than ${MAX_COMPARED} keys`,
  unique: `must not have more than ${MAX_COMPARED} items in a list of unique items`,
  repeats: `must not nest so deep that each value is checked more than ${MAX_CHECKS_PER_VALUE} times`,
  expansions: `must not have a text in which "$value" expands more than ${MAX_EXPANSIONS} times`,
};

/** Returns the exception that refuses a value with this message. */
export type Exceed = (limit: string) => Error;

/** Stops at the limit, so a list of any length costs no more than its items. */
export function checkGaps(list: readonly unknown[], exceed: Exceed): void {
  let gaps = 0;
  for (let index = 0; index < list.length; index++) {
    if (list[index] === undefined && !(index in list) && ++gaps > MAX_GAPS) {
      throw exceed(LIMIT_MESSAGES.gaps);
    }
  }
}

export function checkUniqueItems(value: unknown, rule: { each: boolean }, exceed: Exceed): void {
  const lists: unknown[] = rule.each && Array.isArray(value) ? value : [value];
  if (lists.some((list) => Array.isArray(list) && list.length > MAX_COMPARED)) {
    throw exceed(LIMIT_MESSAGES.unique);
  }
}

/** Whether filling in a message that quotes this value would copy the value too often. */
export function expandsTooOften(value: unknown): boolean {
  if (typeof value !== 'string' || !value.includes('$value')) return false;
  const count = (pattern: RegExp): number => value.match(pattern)?.length ?? 0;
  // In `String.replace`, these two patterns insert the text before and after the match.
  return count(/\$value/g) * (1 + count(/\$[`']/g)) > MAX_EXPANSIONS;
}

/** Whether objects and lists nest deeper than `levels`. A cycle always does. */
export function isDeeperThan(value: unknown, levels: number): boolean {
  if (!isObject(value) || ArrayBuffer.isView(value)) return false;
  if (levels === 0) return true;
  if (Array.isArray(value)) {
    for (const child of value) if (isDeeperThan(child, levels - 1)) return true;
    return false;
  }
  for (const key in value) {
    if (isDeeperThan(value[key], levels - 1)) return true;
  }
  return false;
}
