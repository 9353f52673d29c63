import { type Dictionary, isObject } from '../../core/support/values.js';
import { ANYTHING, type JsonSchema } from './json-schema.js';
import {
  ANY_ITEM,
  ANY_KEY,
  listsKey,
  schemaOfItem,
  schemasOfKey,
  stepTo,
  stepToUnlisted,
} from './members.js';
import type { Mismatches } from './mismatches.js';
import type { SchemaSet } from './schema-set.js';

/** Schemas that all describe one value. A value has one reading for each alternative that it fits. */
type Reading = readonly JsonSchema[];

/** Finds the keys of a value that no reading of its schema lists. */
export class UnlistedKeys {
  private readonly found = new Set<string>();

  constructor(
    private readonly schemas: SchemaSet,
    private readonly mismatches: Mismatches,
  ) {}

  /** A sentence for each such key, at any depth. */
  inValue(schema: JsonSchema, value: unknown, path: string): string[] {
    this.visit([[schema]], value, path);
    return [...this.found];
  }

  /** The same for one member of the object that `schema` describes. */
  inMember(schema: JsonSchema, object: Dictionary, key: string, path: string): string[] {
    if (!isObject(object[key])) return [];
    const readings = this.expand([schema], object);
    this.visit(
      readings.map((reading) => schemasIn(reading, key)),
      object[key],
      path,
    );
    return [...this.found];
  }

  private visit(given: readonly Reading[], value: unknown, path: string): void {
    // A reading with no schema allows anything, at any depth.
    if (!isObject(value) || given.length === 0 || given.some(({ length }) => length === 0)) return;
    const readings = distinct(given).flatMap((reading) => this.expand(reading, value));
    if (!Array.isArray(value)) return this.visitKeys(readings, value, path);
    value.forEach((item, index) => {
      const own = readings.map((reading) =>
        reading.map((it) => schemaOfItem(it, index)).filter(isSchema),
      );
      this.visit(own, item, path + ANY_ITEM);
    });
  }

  private visitKeys(readings: readonly Reading[], object: Dictionary, path: string): void {
    for (const [key, member] of Object.entries(object)) {
      const allowing = readings.flatMap((reading) => {
        const own = schemasIn(reading, key);
        return own.length > 0 || !reading.some(listsProperties) ? [own] : [];
      });
      if (allowing.length === 0) {
        this.found.add(`${path}${stepToUnlisted(key)} is not listed in its schema`);
        continue;
      }
      const sendable = allowing.filter((own) => !own.some(({ writeOnly }) => writeOnly));
      if (sendable.length > 0 && !isObject(member)) continue;
      const isListed = readings.some((reading) => reading.some((it) => listsKey(it, key)));
      const own = path + (isListed ? stepTo(key) : ANY_KEY);
      if (sendable.length > 0) this.visit(sendable, member, own);
      else this.found.add(`${own} is write-only, so no response may have it`);
    }
  }

  /** Follows `$ref` and `allOf`, and splits the reading at each union. */
  private expand(pending: Reading, value: unknown, done: Reading = []): Reading[] {
    const [schema, ...rest] = pending;
    if (!schema) return [done];
    if (done.includes(schema)) return this.expand(rest, value, done);
    const subtype = this.schemas.subtypeOf(schema, value);
    const parts = [...rest, ...this.mismatches.partsOf(schema, value), subtype].filter(isSchema);
    const choices = (union: JsonSchema[] | undefined): JsonSchema[] =>
      union?.length ? this.mismatches.alternativesFor(union, value) : [ANYTHING];
    if (!schema.anyOf && !schema.oneOf) return this.expand(parts, value, [...done, schema]);
    return choices(schema.anyOf).flatMap((ofAny) =>
      choices(schema.oneOf).flatMap((ofOne) =>
        this.expand([...parts, ofAny, ofOne], value, [...done, schema]),
      ),
    );
  }
}

function schemasIn(reading: Reading, key: string): JsonSchema[] {
  const own = reading.flatMap((schema) => schemasOfKey(schema, key));
  return own.length > 0 ? own : reading.map((it) => it.unevaluatedProperties).filter(isSchema);
}

function isSchema(schema: JsonSchema | undefined): schema is JsonSchema {
  return schema !== undefined;
}

function listsProperties({ properties = {} }: JsonSchema): boolean {
  return Object.keys(properties).length > 0;
}

/** Without this, a recursive union would double its readings at each level. */
function distinct(readings: readonly Reading[]): Reading[] {
  const isSame = (a: Reading, b: Reading): boolean =>
    a.every((it) => b.includes(it)) && b.every((it) => a.includes(it));
  return readings.filter((one, index) => readings.findIndex((it) => isSame(it, one)) === index);
}
