import type { ErrorObject, ValidateFunction } from 'ajv';
import { isObject, isRecord } from '../../core/support/values.js';
import type { Document } from '../../swagger/openapi.types.js';
import { UncheckableError } from '../problem.js';
import { createAjv } from './ajv.js';
import {
  type JsonSchema,
  referenceFor,
  RULES,
  type SchemaSource,
  toJsonSchema,
} from './json-schema.js';

const LOCAL_KEYWORDS = [...RULES, 'not', 'contains', 'propertyNames'];

/** The schemas of one document. Each is converted and compiled when a body first needs it. */
export class SchemaSet implements SchemaSource {
  readonly document: Document;
  readonly isOpenApi30: boolean;
  private readonly ajv: ReturnType<typeof createAjv>;
  /** The key is a schema's text, since most operations repeat the same few. */
  private readonly converted = new Map<string, JsonSchema>();
  private readonly ids = new Map<string, string>();
  private readonly targets = new Map<string, JsonSchema>();
  private readonly validators = new Map<JsonSchema, ValidateFunction | UncheckableError>();

  constructor(json: string) {
    this.ajv = createAjv(/"unevaluated(Properties|Items)"/.test(json));
    this.document = JSON.parse(json) as Document;
    this.isOpenApi30 = this.document.openapi.startsWith('3.0');
  }

  /** The JSON Schema for a schema of the document. */
  of(given: unknown = true): JsonSchema {
    const text = JSON.stringify(given);
    const schema = this.converted.get(text) ?? toJsonSchema(given, this);
    this.converted.set(text, schema);
    return schema;
  }

  at(reference: string): unknown {
    if (!reference.startsWith('#/')) return undefined;
    return reference
      .split('/')
      .slice(1)
      .map((key) => unescapeKey(key))
      .reduce<unknown>(
        (part, key) => (isObject(part) && Object.hasOwn(part, key) ? part[key] : undefined),
        this.document,
      );
  }

  idOf(reference: string): string {
    const known = this.ids.get(reference);
    if (known) return known;
    const given = this.at(reference);
    // Ajv finds no schema by this name, and so refuses each schema that needs it.
    if (given === undefined) return `missing:${encodeURIComponent(reference)}`;
    const id = `schema:${this.ids.size}`;
    this.ids.set(reference, id);
    const schema = toJsonSchema(given, this);
    this.targets.set(id, schema);
    this.ajv.addSchema(schema, id);
    return id;
  }

  /** The schema that the `$ref` of a converted schema points to. */
  targetOf({ $ref }: JsonSchema): JsonSchema | undefined {
    return $ref === undefined ? undefined : this.targets.get($ref);
  }

  /** The schema that extends `base`, if the discriminator in `value` names one. */
  subtypeOf({ subtypes }: JsonSchema, value: unknown): JsonSchema | undefined {
    const name = subtypes && isRecord(value) && value[subtypes.propertyName];
    if (!subtypes || typeof name !== 'string') return undefined;
    return this.targets.get(this.idOf(referenceFor(subtypes, name)));
  }

  /** The part of the document that a response or another part refers to, or else the part itself. */
  follow<Part extends object>(part: Part): Part {
    const seen = new Set<string>();
    let found = part as Part & { $ref?: unknown };
    while (typeof found.$ref === 'string') {
      const target = seen.has(found.$ref) ? undefined : this.at(found.$ref);
      if (!isRecord(target)) throw missing(found.$ref);
      seen.add(found.$ref);
      found = target as Part;
    }
    return found;
  }

  fits(schema: JsonSchema, value: unknown): boolean {
    return this.validatorOf(schema)(value);
  }

  /** The first rule that `value` itself breaks, whatever its members are. */
  brokenRule(schema: JsonSchema, value: unknown): ErrorObject | undefined {
    const rules = Object.entries(schema).filter(([keyword]) => LOCAL_KEYWORDS.includes(keyword));
    const text = `rules of ${JSON.stringify(rules)}`;
    const local = this.converted.get(text) ?? Object.fromEntries(rules);
    this.converted.set(text, local);
    const validate = this.validatorOf(local);
    // The errors inside `contains` and `propertyNames` come before their own.
    return validate(value) ? undefined : validate.errors?.at(-1);
  }

  private validatorOf(schema: JsonSchema): ValidateFunction {
    const validate = this.validators.get(schema) ?? this.compile(schema);
    this.validators.set(schema, validate);
    if (validate instanceof UncheckableError) throw validate;
    return validate;
  }

  private compile(schema: JsonSchema): ValidateFunction | UncheckableError {
    try {
      // A bare reference needs no code of its own.
      const target = Object.keys(schema).length === 1 ? this.targetOf(schema) : undefined;
      return this.ajv.compile(target ?? schema);
    } catch (error) {
      const { message, missingRef } = error as Error & { missingRef?: string };
      if (missingRef) return missing(decodeURIComponent(missingRef.replace('missing:', '')));
      return new UncheckableError(`Its schema is not valid: ${message}`);
    }
  }
}

function missing(reference: string): UncheckableError {
  return new UncheckableError(`The document has nothing at ${reference}.`);
}

/** Swagger does not encode a name, so a `%` may stand for itself. */
function unescapeKey(key: string): string {
  const decoded = key.replace(/(%[\da-f]{2})+/gi, (bytes) =>
    Buffer.from(bytes.replaceAll('%', ''), 'hex').toString(),
  );
  return decoded.replaceAll('~1', '/').replaceAll('~0', '~');
}
