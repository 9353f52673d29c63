import { type Dictionary, isRecord } from '../../core/support/values.js';

/** A schema of JSON Schema 2020-12, with no keyword that only OpenAPI has. */
export interface JsonSchema {
  $ref?: string;
  allOf?: JsonSchema[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  if?: JsonSchema;
  then?: JsonSchema;
  else?: JsonSchema;
  dependentSchemas?: Record<string, JsonSchema>;
  properties?: Record<string, JsonSchema>;
  patternProperties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema;
  unevaluatedProperties?: JsonSchema;
  required?: string[];
  prefixItems?: JsonSchema[];
  items?: JsonSchema;
  writeOnly?: boolean;
  /** The discriminator of a base schema, which other schemas extend with `allOf`. */
  subtypes?: Discriminator;
  [keyword: string]: unknown;
}

export interface Discriminator {
  readonly propertyName: string;
  readonly mapping?: Record<string, string>;
}

/** What the conversion needs of the document. */
export interface SchemaSource {
  readonly isOpenApi30: boolean;
  /** The part of the document that a reference points to. */
  at(reference: string): unknown;
  /** The name by which Ajv knows that part. */
  idOf(reference: string): string;
}

export const ANYTHING: JsonSchema = {};
export const NOTHING: JsonSchema = { not: {} };
const NULL: JsonSchema = { type: 'null' };

// Any other keyword is left out. So is `format`, which JSON Schema takes for an annotation.
export const RULES = `type enum const multipleOf minimum maximum exclusiveMinimum exclusiveMaximum
  minLength maxLength pattern minItems maxItems uniqueItems minContains maxContains minProperties
  maxProperties dependentRequired`.split(/\s+/);
const WITH_SCHEMA = `not if then else items contains additionalProperties propertyNames
  unevaluatedItems unevaluatedProperties`.split(/\s+/);
const WITH_LIST = ['allOf', 'anyOf', 'oneOf', 'prefixItems'];
const WITH_MAP = ['properties', 'patternProperties', 'dependentSchemas'];
const BOUNDS = { exclusiveMinimum: 'minimum', exclusiveMaximum: 'maximum' };

/** What an OpenAPI schema asks of a response. `unsent` names write-only keys of an outer schema. */
export function toJsonSchema(
  given: unknown,
  source: SchemaSource,
  unsent: readonly string[] = [],
): JsonSchema {
  if (!isRecord(given)) return given === false ? NOTHING : ANYTHING;
  // OpenAPI 3.0 ignores what stands beside a reference.
  const own = source.isOpenApi30 && typeof given.$ref === 'string' ? { $ref: given.$ref } : given;
  const writeOnly = [...unsent, ...writeOnlyKeys(own, source)];
  const schema = { ...rulesOf(own), ...subschemasOf(own, source, writeOnly) };
  if (typeof own.$ref === 'string') schema.$ref = source.idOf(own.$ref);
  if (Array.isArray(own.required))
    schema.required = (own.required as string[]).filter((key) => !writeOnly.includes(key));
  addDiscriminator(schema, own);
  // Nest means `nullable` for the whole schema, also beside `allOf`, `$ref` or `enum`.
  const whole = source.isOpenApi30 && given.nullable === true ? { anyOf: [NULL, schema] } : schema;
  return isWriteOnly(given, source) ? { ...whole, writeOnly: true } : whole;
}

/** The reference that a discriminator's value stands for. */
export function referenceFor({ mapping = {} }: Discriminator, name: string): string {
  const target = Object.hasOwn(mapping, name) ? String(mapping[name]) : name;
  return target.startsWith('#') ? target : `#/components/schemas/${target}`;
}

function rulesOf(given: Dictionary): JsonSchema {
  const rules: JsonSchema = {};
  for (const keyword of RULES) if (keyword in given) rules[keyword] = given[keyword];
  for (const [exclusive, inclusive] of Object.entries(BOUNDS)) {
    if (typeof rules[exclusive] !== 'boolean') continue;
    if (rules[exclusive] && inclusive in rules) rules[exclusive] = rules[inclusive];
    else delete rules[exclusive];
  }
  return rules;
}

function subschemasOf(given: Dictionary, source: SchemaSource, writeOnly: string[]): JsonSchema {
  // Older drafts, which some generators follow, write a tuple as a list of `items`.
  const { items, additionalItems } = given;
  const own = Array.isArray(items)
    ? { ...given, prefixItems: items, items: additionalItems }
    : given;
  const schema: JsonSchema = {};
  for (const [keyword, part] of Object.entries(own)) {
    if (WITH_SCHEMA.includes(keyword) && part !== undefined) {
      schema[keyword] = toJsonSchema(part, source);
    } else if (WITH_LIST.includes(keyword) && Array.isArray(part)) {
      const unsent = keyword === 'prefixItems' ? [] : writeOnly;
      schema[keyword] = part.map((it) => toJsonSchema(it, source, unsent));
    } else if (WITH_MAP.includes(keyword) && isRecord(part)) {
      const entries = Object.entries(part).map(([key, it]) => [key, toJsonSchema(it, source)]);
      schema[keyword] = Object.fromEntries(entries);
    }
  }
  return schema;
}

/** A value that names one alternative rules out the others, which may otherwise fit as well. */
function addDiscriminator(schema: JsonSchema, given: Dictionary): void {
  if (!isRecord(given.discriminator)) return;
  const discriminator = given.discriminator as unknown as Discriminator;
  const keyword = schema.oneOf ? 'oneOf' : 'anyOf';
  const alternatives = schema[keyword];
  if (!alternatives) return void (schema.subtypes = discriminator);
  const references = (given[keyword] as (JsonSchema | null)[]).map((it) => it?.$ref);
  const names = [
    ...Object.keys(discriminator.mapping ?? {}),
    ...references.flatMap((reference) => reference?.split('/').at(-1) ?? []),
  ];
  const { propertyName } = discriminator;
  schema[keyword] = alternatives.map((alternative, index) => {
    const others = names.filter((name) => {
      const reference = referenceFor(discriminator, name);
      return reference !== references[index] && references.includes(reference);
    });
    if (others.length === 0) return alternative;
    const properties = { [propertyName]: { enum: others } };
    return { allOf: [alternative], not: { type: 'object', required: [propertyName], properties } };
  });
}

function writeOnlyKeys(given: Dictionary, source: SchemaSource): string[] {
  return partsOf(given, source).flatMap(({ properties }) =>
    Object.entries(isRecord(properties) ? properties : {})
      .filter(([, property]) => isWriteOnly(property, source))
      .map(([key]) => key),
  );
}

function isWriteOnly(given: unknown, source: SchemaSource): boolean {
  return partsOf(given, source).some(({ writeOnly }) => writeOnly === true);
}

/** A schema, and those that it takes in with `$ref` and `allOf`. */
function partsOf(given: unknown, source: SchemaSource): Dictionary[] {
  const parts = new Set([given]);
  // The loop also visits what it adds to the set, once each, so a cycle ends.
  for (const part of parts) {
    if (!isRecord(part)) continue;
    if (typeof part.$ref === 'string') parts.add(source.at(part.$ref));
    if (Array.isArray(part.allOf)) for (const inner of part.allOf) parts.add(inner);
  }
  return [...parts].filter(isRecord);
}
