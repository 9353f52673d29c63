import type { Schema } from '../../swagger/openapi.types.js';

export type Primitive = string | number | boolean | null;

export const ANYTHING: Schema = {};
export const NULL: Schema = { type: 'null' };
export const STRING: Schema = { type: 'string' };

export function constantSchema(value: Primitive): Schema {
  return value === null ? NULL : { type: typeof value, enum: [value] };
}

/** A union in one order, so that an edit elsewhere in the app does not change the file. */
export function unionOf(schemas: readonly Schema[]): Schema {
  const parts = schemas.flatMap((it) => it.anyOf ?? [it]);
  if (parts.length === 0 || parts.some((it) => Object.keys(it).length === 0)) return ANYTHING;
  const primitives = ['string', 'number', 'boolean'].flatMap((type) => mergeConstants(type, parts));
  const others = parts.filter(({ type }) => !primitives.some((it) => it.type === type));
  const distinct = sortedSet([...primitives, ...others]).sort(
    (a, b) => Number(a.type === 'null') - Number(b.type === 'null'),
  );
  return distinct.length === 1 ? (distinct[0] as Schema) : { anyOf: distinct };
}

/** Drops the repeats of JSON values, and sorts the rest by their text. */
export function sortedSet<Item>(items: readonly Item[]): Item[] {
  const byText = new Map(items.map((item) => [JSON.stringify(item), item]));
  return [...byText.keys()].sort().map((text) => byText.get(text) as Item);
}

export function objectOf(
  members: readonly { name: string; schema: Schema; isOptional: boolean }[],
): Schema {
  if (members.length === 0) return { type: 'object', additionalProperties: true };
  const required = members.filter((it) => !it.isOptional).map(({ name }) => name);
  return {
    type: 'object',
    properties: Object.fromEntries(members.map(({ name, schema }) => [name, schema])),
    ...(required.length > 0 && { required: required.sort() }),
  };
}

function mergeConstants(type: string, schemas: readonly Schema[]): Schema[] {
  const ofType = sortedSet(schemas.filter((it) => it.type === type));
  if (ofType.length < 2) return ofType;
  if (ofType.some((it) => !it.enum)) return [{ type }];
  const values = sortedSet(ofType.flatMap((it) => it.enum as Primitive[]));
  return [type === 'boolean' ? { type } : { type, enum: values }];
}
