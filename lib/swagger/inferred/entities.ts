import type { Components } from '../components.js';
import type { Schema } from '../openapi.types.js';
import { mapValues } from '../schema-walk.js';
import { asOpenApi30, isNull, NULL } from './unions.js';

/**
 * Swagger reads an entity's declared types, which say more than a loaded row holds. The document's
 * model keeps its properties, but allows what the entity's columns and relations allow.
 */
export function asLoaded(model: Schema, entity: Schema, components: Components): Schema {
  const { properties = {}, required = [], ...rest } = model;
  const loaded = entity.properties ?? {};
  const stillRequired = required.filter((key) => entity.required?.includes(key));
  return {
    ...rest,
    properties: mapValues(properties, (it, key) => widen(it, loaded[key] ?? {}, components)),
    ...(stillRequired.length > 0 && { required: stillRequired }),
  };
}

function widen(declared: Schema, { anyOf = [] }: Schema, components: Components): Schema {
  const { description, ...own } = declared;
  const isNullable = own.nullable === true || [own.type].flat().includes('null');
  const isNumber = own.type === 'number' || own.type === 'integer';
  const added = [
    ...(isNumber ? anyOf.filter(({ type }) => type === 'string') : []),
    ...(anyOf.some(isNull) && !isNullable ? [NULL] : []),
  ];
  if (added.length === 0) return declared;
  const union = { description, anyOf: [own, ...added] };
  return components.isOpenApi30 ? asOpenApi30(union) : union;
}
