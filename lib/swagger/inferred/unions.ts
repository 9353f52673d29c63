import { isRecord } from '../../core/support/values.js';
import { eitherOf, objectSchema } from '../components.js';
import type { Schema } from '../openapi.types.js';
import { mapSchema, mapValues } from '../schema-walk.js';

export const NULL: Schema = { type: 'null' };
// Ajv takes `nullable` only beside a `type`, and openapi-typescript ignores the enum of an object.
const NULL_IN_30: Schema = { type: 'string', nullable: true, enum: [null] };

export function isAnything(schema: Schema): boolean {
  return Object.keys(schema).every((keyword) => keyword === 'description');
}

/** One flat union. It is anything if one of the schemas is, or if there are none. */
export function unionOf(schemas: readonly Schema[]): Schema {
  const parts = schemas.flatMap((schema) => schema.anyOf ?? [schema]);
  return parts.length === 0 || parts.some(isAnything) ? {} : eitherOf(parts);
}

/** The type of a value, as JSON carries it. */
export function schemaOfValue(value: unknown): Schema {
  const describe = (json: unknown): Schema => {
    if (Array.isArray(json)) return { type: 'array', items: unionOf(json.map(describe)) };
    if (isRecord(json)) return objectSchema(mapValues(json, describe));
    return json === null ? NULL : { type: typeof json };
  };
  try {
    return describe(JSON.parse(JSON.stringify(value ?? null)));
  } catch {
    return {};
  }
}

/** OpenAPI 3.0 has no type for null, and ignores whatever stands beside a reference. */
export function asOpenApi30(schema: Schema): Schema {
  return mapSchema(schema, (part) => {
    if (part.type === 'null') return { ...part, ...NULL_IN_30 };
    const { anyOf = [], ...rest } = part;
    const [only, ...more] = anyOf.filter((it) => !isNull(it));
    if (!only?.type || more.length > 0 || !anyOf.some(isNull)) return part;
    const values = Array.isArray(only.enum) && { enum: [...(only.enum as unknown[]), null] };
    return { ...only, ...rest, ...values, nullable: true };
  });
}

export function isNull({ type, enum: values }: Schema): boolean {
  return type === 'null' || (Array.isArray(values) && values.length === 1 && values[0] === null);
}
