import type { ErrorObject } from 'ajv';
import { type Dictionary, isRecord } from '../../core/support/values.js';
import { type JsonSchema, NOTHING } from './json-schema.js';
import {
  ANY_ITEM,
  ANY_KEY,
  listsKey,
  schemaOfItem,
  schemasOfKey,
  stepTo,
  stepToUnlisted,
} from './members.js';
import type { SchemaSet } from './schema-set.js';

/** One place where a value breaks its schema. */
export interface Mismatch {
  /** The steps of a JSON path. */
  readonly path: readonly string[];
  readonly keyword: string;
  /** Whether the schema there lists its values. */
  readonly missesConstant?: boolean;
  /** Completes a sentence that starts with the path. */
  readonly text: string;
}

/**
 * Says why a body does not fit. Ajv decides whether it does, but its errors hold the keys of maps,
 * and list the faults of every alternative.
 */
export class Mismatches {
  // Each alternative of a recursive union would otherwise go through the same members again.
  private readonly known = new Map<JsonSchema, Map<unknown, Mismatch[]>>();

  constructor(private readonly schemas: SchemaSet) {}

  /** Empty if `value` fits. */
  of(schema: JsonSchema, value: unknown): Mismatch[] {
    if (this.schemas.fits(schema, value)) return [];
    const byValue = this.known.get(schema) ?? new Map<unknown, Mismatch[]>();
    this.known.set(schema, byValue);
    const found = byValue.get(value) ?? distinct(this.explain(schema, value));
    byValue.set(value, found);
    return found;
  }

  /** The alternatives that `value` fits, or else the one that it was most likely meant to fit. */
  alternativesFor(alternatives: readonly JsonSchema[], value: unknown): JsonSchema[] {
    const fitting = alternatives.filter((it) => this.schemas.fits(it, value));
    if (fitting.length > 0) return fitting;
    const distance = (it: JsonSchema): number => distanceOf(this.of(it, value));
    return alternatives.toSorted((a, b) => distance(a) - distance(b)).slice(0, 1);
  }

  /** The schemas that apply to `value` together with `schema`, apart from alternatives. */
  partsOf(schema: JsonSchema, value: unknown): JsonSchema[] {
    const branch = schema.if && (this.schemas.fits(schema.if, value) ? schema.then : schema.else);
    const dependent = Object.entries(schema.dependentSchemas ?? {})
      .filter(([key]) => isRecord(value) && Object.hasOwn(value, key))
      .map(([, it]) => it);
    return [this.schemas.targetOf(schema), ...(schema.allOf ?? []), branch, ...dependent].filter(
      (part) => part !== undefined,
    );
  }

  private explain(schema: JsonSchema, value: unknown): Mismatch[] {
    const rule = this.schemas.brokenRule(schema, value);
    const missesConstant = 'enum' in schema || 'const' in schema;
    const own = rule
      ? [{ path: [], keyword: rule.keyword, missesConstant, text: describe(rule, value) }]
      : [];
    if (rule?.keyword === 'type') return own;
    const found = [
      ...own,
      ...this.partsOf(schema, value).flatMap((part) => this.of(part, value)),
      ...this.ofUnion('anyOf', schema, value),
      ...this.ofUnion('oneOf', schema, value),
      ...(Array.isArray(value) ? this.ofItems(schema, value) : []),
      ...(isRecord(value) ? this.ofKeys(schema, value) : []),
    ];
    return found.length > 0 ? found : [{ path: [], keyword: '', text: 'does not fit its schema' }];
  }

  private ofUnion(keyword: 'anyOf' | 'oneOf', schema: JsonSchema, value: unknown): Mismatch[] {
    const chosen = this.alternativesFor(schema[keyword] ?? [], value);
    if (keyword === 'oneOf' && chosen.length > 1)
      return [{ path: [], keyword, text: 'fits more than one schema of a oneOf' }];
    return chosen.flatMap((it) => this.of(it, value));
  }

  private ofItems(schema: JsonSchema, list: unknown[]): Mismatch[] {
    return list.flatMap((item, index) => {
      const own = schemaOfItem(schema, index);
      const step = own === schema.items ? ANY_ITEM : `[${index}]`;
      return own ? below(step, this.of(own, item)) : [];
    });
  }

  private ofKeys(schema: JsonSchema, object: Dictionary): Mismatch[] {
    const missing = (schema.required ?? [])
      .filter((key) => !Object.hasOwn(object, key))
      .map((key) => ({ path: [stepTo(key)], keyword: 'required', text: 'is missing' }));
    const wrong = Object.entries(object).flatMap(([key, member]) =>
      schemasOfKey(schema, key).flatMap((own) => {
        const isExtra = own === NOTHING && schema.properties && !schema.patternProperties;
        const unlisted = isExtra ? stepToUnlisted(key) : ANY_KEY;
        return below(listsKey(schema, key) ? stepTo(key) : unlisted, this.of(own, member));
      }),
    );
    return [...missing, ...wrong];
  }
}

function below(step: string, mismatches: Mismatch[]): Mismatch[] {
  return mismatches.map((it) => ({ ...it, path: [step, ...it.path] }));
}

function distinct(mismatches: Mismatch[]): Mismatch[] {
  return [...new Map(mismatches.map((it) => [it.path.join('') + it.text, it])).values()];
}

/** A value of another type is furthest from a schema, and next one with another tag, as `code` is. */
function distanceOf(mismatches: Mismatch[]): number {
  return mismatches.reduce((sum, { path, keyword, missesConstant }) => {
    if (path.length === 0 && (keyword === 'type' || keyword === 'not')) return sum + 1e6;
    return sum + (path.length === 1 && missesConstant ? 1e3 : 1);
  }, 0);
}

function describe({ keyword, params }: ErrorObject, value: unknown): string {
  if (keyword === 'enum' || keyword === 'const') return 'is none of the listed values';
  if (keyword === 'not') return 'is not allowed';
  if (keyword !== 'type') return `breaks the rule "${keyword}"`;
  const actual = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
  return `has the type ${actual}, but must be ${[params.type as string[]].flat().join(' or ')}`;
}
