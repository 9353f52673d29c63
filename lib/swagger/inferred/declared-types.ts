import type { Components } from '../components.js';
import type { Schema } from '../openapi.types.js';
import { nameOf, namesIn, referenceTo } from '../schema-walk.js';
import type { NamedTypes } from './named-types.js';

const TYPING_KEYWORDS = ['allOf', 'anyOf', 'oneOf', 'enum', 'additionalProperties'];

/** Whether a success that the document declares has a type, which then wins over the `inferred`. */
export function isTyped(
  declared: Schema | undefined,
  inferred: readonly Schema[],
  types: NamedTypes,
  components: Components,
): boolean {
  if (!declared || isBare(declared, components)) return false;
  const candidates = inferred.flatMap((it) => it.anyOf ?? [it]);
  return !candidates.some((it) =>
    lacksTypeArguments(declared.items ?? declared, it.items ?? it, types, components),
  );
}

/** Swagger writes a bare object for a type that it cannot name, and for a class it cannot read. */
function isBare(schema: Schema, components: Components): boolean {
  const resolved = components.resolve(schema);
  const { type = 'object', properties = {}, items = {} } = resolved;
  // A named list may hold itself.
  if (type === 'array') return !schema.$ref && isBare(items, components);
  const isDescribed = TYPING_KEYWORDS.some((keyword) => keyword in resolved);
  return type === 'object' && !isDescribed && Object.keys(properties).length === 0;
}

/** Whether `declared` is a generic class such as `Page`, and `inferred` is its `PostPage`. */
function lacksTypeArguments(
  declared: Schema,
  inferred: Schema,
  types: NamedTypes,
  components: Components,
): boolean {
  const [generic, name] = [declared.$ref && nameOf(declared.$ref), types.nameOf(inferred)];
  if (!generic || !name?.endsWith(generic) || name === generic) return false;
  const typeArguments = name.slice(0, -generic.length);
  const isArgument = (key: string): boolean =>
    typeArguments.includes(types.nameOf(referenceTo(key)) ?? key);
  const { properties = {} } = components.resolve(declared);
  return Object.entries(types.resolve(inferred).properties ?? {}).some(([key, property]) => {
    const own = properties[key];
    if (own && isBare(own, components)) return true;
    return namesIn(own ?? {}).length === 0 && namesIn(property).some(isArgument);
  });
}
