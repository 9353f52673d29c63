// The schemas of an object's keys and a list's items, and their steps in a JSON path.
import { toRegExp } from './ajv.js';
import type { JsonSchema } from './json-schema.js';

/** Every item has the same step, so that a fault in many items is one problem. */
export const ANY_ITEM = '[*]';
/** The keys of a map are values, so no message shows them. */
export const ANY_KEY = '.*';

export function listsKey({ properties }: JsonSchema, key: string): boolean {
  return properties !== undefined && Object.hasOwn(properties, key);
}

export function schemasOfKey(schema: JsonSchema, key: string): JsonSchema[] {
  const { properties, patternProperties = {}, additionalProperties } = schema;
  const found = Object.entries(patternProperties)
    .filter(([pattern]) => toRegExp(pattern, 'u').test(key))
    .map(([, it]) => it);
  if (listsKey(schema, key)) found.push(properties?.[key] as JsonSchema);
  return found.length === 0 && additionalProperties ? [additionalProperties] : found;
}

export function schemaOfItem(schema: JsonSchema, index: number): JsonSchema | undefined {
  return schema.prefixItems?.[index] ?? schema.items;
}

/** The step to a key that the document names. */
export function stepTo(key: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}

/**
 * The step to a key that only the body names. The key is shown if it reads like a property's name,
 * and not like an id, an address or a token.
 */
export function stepToUnlisted(key: string): string {
  const isName = /^[A-Za-z_$][\w$-]{0,39}$/.test(key) && key.replace(/\D/g, '').length <= 3;
  return isName ? stepTo(key) : ANY_KEY;
}
