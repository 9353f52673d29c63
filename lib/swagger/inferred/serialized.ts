import type { Type } from '@nestjs/common';
import {
  plainKeyOf,
  TO_PLAIN,
  type TransformOptions,
  type TransformStorage,
} from '../../validation/neighbours/class-transformer.js';
import { objectSchema } from '../components.js';
import type { Schema } from '../openapi.types.js';
import { mapSchema } from '../schema-walk.js';
import type { InferredType, Serialization, SerializedMember } from './metadata.types.js';

/** What a class serializer with these options makes of a named type. */
export function serializedType(
  { schema, serialization }: InferredType,
  options: TransformOptions,
): Schema {
  if (!serialization) return serializedObjects(schema, options);
  const storage = storageOf(serialization);
  const [required, optional]: [Record<string, Schema>, Record<string, Schema>] = [{}, {}];
  for (const [key, member] of Object.entries(serialization.members)) {
    const name = plainKeyOf(storage, Object, key, TO_PLAIN, options);
    // Without its decorator, a getter is not sent, and the metadata does not tell it from a field.
    const isOptional = member.isOptional || (options.ignoreDecorators && member.expose);
    if (name !== undefined)
      (isOptional ? optional : required)[name] = serializedObjects(member.schema, options);
  }
  const { description } = schema;
  return { ...(description && { description }), ...objectSchema(required, optional) };
}

/** Plain objects have no decorators, but two of the options apply to them too. */
export function serializedObjects(
  schema: Schema,
  { strategy, excludePrefixes = [] }: TransformOptions,
): Schema {
  const isSent = (key: string): boolean => !excludePrefixes.some((it) => key.startsWith(it));
  return mapSchema(schema, (part) => {
    const { properties, required = [], ...rest } = part;
    if (!properties) return part;
    // A plain object loses every key, but the value may be an instance that exposes some.
    if (strategy === 'excludeAll') return { ...rest, additionalProperties: true };
    return {
      ...rest,
      ...(required.some(isSent) && { required: required.filter(isSent) }),
      properties: Object.fromEntries(Object.entries(properties).filter(([key]) => isSent(key))),
    };
  });
}

/** Answers for one class as class-transformer's storage would, so that the same rules decide. */
function storageOf({ strategy, members }: Serialization): TransformStorage {
  const keysWith = (decorator: keyof SerializedMember): string[] =>
    Object.keys(members).filter((key) => members[key]?.[decorator]);
  return {
    getStrategy: () => strategy ?? 'none',
    getExposedProperties: () => keysWith('expose'),
    getExcludedProperties: () => keysWith('exclude'),
    findExposeMetadata: (_type: Type, key: string) => ({ options: members[key]?.expose }),
  } as unknown as TransformStorage;
}
