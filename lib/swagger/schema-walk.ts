import { isRecord } from '../core/support/values.js';
import type { Schema } from './openapi.types.js';

const HOLD_SCHEMAS = [
  'items',
  'prefixItems',
  'additionalProperties',
  'propertyNames',
  'allOf',
  'anyOf',
  'oneOf',
  'not',
];
const HOLD_NAMED_SCHEMAS = ['properties', 'patternProperties'];

export function referenceTo(name: string): Schema {
  return { $ref: `#/components/schemas/${name}` };
}

export function nameOf(reference: string): string {
  return reference.slice(reference.lastIndexOf('/') + 1);
}

export function mapValues<From, To>(
  record: Record<string, From>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  return Object.fromEntries(
    Object.entries(record).map(([key, value]) => [key, change(value, key)]),
  );
}

/**
 * Returns a copy with `change` applied to each schema, innermost first. It follows no references.
 */
export function mapSchema(schema: Schema, change: (schema: Schema) => Schema): Schema {
  const visit = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(visit);
    return isRecord(value) ? mapSchema(value, change) : value;
  };
  return change(
    mapValues(schema, (value, keyword) => {
      if (HOLD_NAMED_SCHEMAS.includes(keyword) && isRecord(value)) return mapValues(value, visit);
      return HOLD_SCHEMAS.includes(keyword) ? visit(value) : value;
    }),
  );
}

/** The names of the schemas that `schema` itself refers to. */
export function namesIn(schema: Schema): string[] {
  const names: string[] = [];
  mapSchema(schema, (part) => {
    if (part.$ref) names.push(nameOf(part.$ref));
    return part;
  });
  return names;
}

/**
 * Returns a copy with its references replaced. `replace` returns `undefined` to keep a reference.
 */
export function relink(schema: Schema, replace: (name: string) => Schema | undefined): Schema {
  const follow = (reference: string): string => replace(nameOf(reference))?.$ref ?? reference;
  return mapSchema(mapSchema(schema, withExplicitMapping), (part) => {
    if (part.$ref) return { ...part, $ref: follow(part.$ref) };
    if (!part.discriminator?.mapping) return part;
    const mapping = mapValues(part.discriminator.mapping, follow);
    return { ...part, discriminator: { ...part.discriminator, mapping } };
  });
}

/** Without a mapping, a discriminator's values are the names of the schemas, which may change. */
function withExplicitMapping(schema: Schema): Schema {
  const { discriminator, oneOf, anyOf } = schema;
  if (!discriminator || discriminator.mapping) return schema;
  const references = (oneOf ?? anyOf ?? []).flatMap(({ $ref }) => $ref ?? []);
  const mapping = Object.fromEntries(references.map((reference) => [nameOf(reference), reference]));
  return { ...schema, discriminator: { ...discriminator, mapping } };
}
