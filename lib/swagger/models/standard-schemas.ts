import { type Dictionary, isRecord } from '../../core/support/values.js';
import { needsDateObject, zodJsonSchemaOptions } from '../../validation/neighbours/zod.js';
import type { StandardSchema } from '../../validation/standard-schema.js';
import { type Components, pascalCase } from '../components.js';
import type { Schema } from '../openapi.types.js';
import { mapValues, relink } from '../schema-walk.js';
import { withDefaultsAsText } from './defaults.js';

/** What a schema accepts, or what it returns after its defaults and transforms. */
export type Side = 'input' | 'output';

/** Swagger's `standardSchemaConverter`. */
export type SchemaConverter = (
  schema: unknown,
  options: { schemaType: Side },
) => { schema: unknown; components?: object } | undefined;

interface Convertible {
  readonly vendor?: string;
  readonly jsonSchema?: Record<Side, (options: object) => unknown>;
}

/** Describes a Standard Schema as `name`, where `converter` or its library can. */
export function describeSchema(
  schema: StandardSchema,
  side: Side,
  name: string,
  components: Components,
  converter: SchemaConverter | undefined,
): Schema | undefined {
  const converted = converter?.(schema, { schemaType: side });
  const json = converted
    ? withDefinitions(converted.schema as Dictionary, converted.components)
    : toJsonSchema(schema, side, components.isOpenApi30 ? 'openapi-3.0' : 'draft-2020-12');
  if (!json) return undefined;
  const { $defs, definitions, ...root } = json;
  const parts = { '#': root, ...(definitions as Dictionary), ...($defs as Dictionary) } as Record<
    string,
    Schema
  >;
  const slots = mapValues(parts, (_part, key) =>
    components.reserve(key === '#' ? name : name + pascalCase(key)),
  );
  for (const [key, part] of Object.entries(parts)) {
    const linked = relink(part, (target) => slots[target]?.reference);
    // These keywords belong to a standalone JSON Schema, and OpenAPI 3.0 forbids them.
    for (const keyword of ['$schema', '$id', 'id']) delete linked[keyword];
    slots[key]?.define(withDefaultsAsText(linked));
  }
  return slots['#']?.reference;
}

/** Whether a call without arguments is refused, or `undefined` if the schema is asynchronous. */
export function needsArguments(schema: StandardSchema): boolean | undefined {
  try {
    // The server tries missing arguments both as `undefined` and as `{}`.
    for (const nothing of [undefined, {}]) {
      const result = schema['~standard'].validate(nothing);
      if (result instanceof Promise) {
        // Nothing awaits the promise, and a rejection would end the process.
        result.catch(() => undefined);
        return undefined;
      }
      if (!result.issues) return false;
    }
  } catch {
    // The call would fail too.
  }
  return true;
}

function withDefinitions(root: Dictionary, named: object | undefined): Dictionary {
  return { ...root, $defs: { ...(root.$defs as Dictionary), ...named } };
}

function toJsonSchema(schema: StandardSchema, side: Side, target: string): Dictionary | undefined {
  const { vendor, jsonSchema } = schema['~standard'] as Convertible;
  if (vendor === 'zod' && side === 'input' && needsDateObject(schema)) return undefined;
  try {
    const json = jsonSchema?.[side]({
      target,
      libraryOptions: vendor === 'zod' ? zodJsonSchemaOptions(side) : undefined,
    });
    return isRecord(json) ? json : undefined;
  } catch {
    // Some types, such as a Date or a custom check, have no JSON Schema.
    return undefined;
  }
}
