import type { ArgumentMetadata, Type } from '@nestjs/common';
import { ACCEPTING_ZOD_METHODS } from './neighbours/zod.js';
import { isStandardSchema, type StandardSchema } from './standard-schema.js';

type SchemaMetadata = Omit<ArgumentMetadata, 'schema'> & { readonly schema?: unknown };

const substitutes = new WeakMap<object, unknown>();

/** The Standard Schema that a class carries as its static `schema`, as nestjs-zod's DTOs do. */
export function staticSchemaOf(type: unknown): StandardSchema | undefined {
  const schema = typeof type === 'function' && (type as { schema?: unknown }).schema;
  return isStandardSchema(schema) ? schema : undefined;
}

/** The schema given to a parameter's decorator, or else that of its type. */
export function parameterSchemaOf({
  schema,
  metatype,
}: SchemaMetadata): StandardSchema | undefined {
  return isStandardSchema(schema) ? schema : staticSchemaOf(metatype);
}

/**
 * Returns the metadata that later pipes see for a checked value. Its schemas accept anything, so
 * any pipe that runs them changes nothing, and still finds a DTO.
 */
export function asChecked(metadata: SchemaMetadata): ArgumentMetadata {
  const { schema, metatype } = metadata;
  return {
    ...metadata,
    ...(isStandardSchema(schema) && { schema: substitute(schema, acceptingSchema) }),
    ...(metatype && staticSchemaOf(metatype) && { metatype: substitute(metatype, acceptingType) }),
  } as ArgumentMetadata;
}

function substitute<Original extends object>(
  original: Original,
  make: (original: Original) => unknown,
): unknown {
  if (!substitutes.has(original)) substitutes.set(original, make(original));
  return substitutes.get(original);
}

function acceptingType(type: Type): Type {
  return Object.defineProperties(class extends (type as Type<object>) {}, {
    name: { value: type.name },
    schema: { value: acceptingSchema(staticSchemaOf(type) as StandardSchema) },
  });
}

function acceptingSchema(schema: StandardSchema): unknown {
  const overrides = {
    '~standard': { ...schema['~standard'], validate: (value: unknown) => ({ value }) },
    ...ACCEPTING_ZOD_METHODS,
  };
  return Object.create(schema, Object.getOwnPropertyDescriptors(overrides));
}
