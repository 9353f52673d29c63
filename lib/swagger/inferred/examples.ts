import { isObject, type Dictionary } from '../../core/support/values.js';
import type { JsendCode } from '../../core/wire.js';
import type { Schema } from '../openapi.types.js';
import { sampleValue } from '../sample-value.js';
import { mapValues } from '../schema-walk.js';
import type { NamedTypes } from './named-types.js';
import { isAnything } from './unions.js';

// These stand for computed values, and are looked for in the reply that the filter's rules make.
export const ANY_STATUS = 599;
export const ANY_NUMBER = 99_999;
const ANY_TEXT = 'ANY_CODE';

const MAX_CHOICES = 20;

export function isComputedCode(code: JsendCode | undefined): boolean {
  return new RegExp(`${ANY_TEXT}|${ANY_NUMBER}`, 'i').test(String(code));
}

/** Every way to take one value for each key. */
export function combinations<Choice extends object>(lists: {
  [Key in keyof Choice]: readonly Choice[Key][];
}): Choice[] {
  return Object.entries<readonly unknown[]>(lists).reduce<object[]>(
    (all, [key, values]) => all.flatMap((it) => values.map((value) => ({ ...it, [key]: value }))),
    [{}],
  ) as Choice[];
}

/** Makes the values for the parts of one failure, and remembers the schema of each. */
export class Examples {
  private readonly schemas = new Map<unknown, Schema>();

  /** `text` stands in for a computed message. */
  constructor(
    private readonly types: NamedTypes,
    private readonly text: string,
  ) {}

  /** The schema of a value that was made here. */
  schemaOf(value: unknown): Schema | undefined {
    return this.schemas.get(value);
  }

  data(schema: Schema | undefined): unknown {
    return schema && this.noted(sampleValue(schema, this.types), schema);
  }

  message(schema: Schema | undefined): string | undefined {
    const [constant] = this.constantsOf(schema) ?? [];
    return schema && (typeof constant === 'string' ? constant : this.text);
  }

  codes(schema: Schema | undefined): (JsendCode | undefined)[] {
    const isText = this.choicesOf(schema ?? {}).every(({ type }) => type !== 'number');
    const computed = schema && isText && !isAnything(schema) ? ANY_TEXT : ANY_NUMBER;
    return (this.constantsOf(schema) ?? [computed]) as (JsendCode | undefined)[];
  }

  statusCodes(schema: Schema | undefined): (number | undefined)[] {
    return (this.constantsOf(schema) ?? [ANY_STATUS]) as (number | undefined)[];
  }

  /** Bodies of an `HttpException`, one for each way that the filter may read it. */
  bodies(schema: Schema): unknown[] {
    return this.kindsOf(schema).flatMap((choice) => {
      const { type, properties, required = [] } = this.types.resolve(choice);
      if (type === 'string') return this.message(choice);
      if (type && type !== 'object') return [this.data(choice)];
      if (properties) return this.objects(properties, required).map((it) => this.noted(it, choice));
      // An object with unknown keys may have a code, and anything may be Nest's own body.
      const open = this.noted({ code: ANY_TEXT }, choice);
      return type ? open : [open, { statusCode: 0, errorCode: ANY_TEXT, message: this.data({}) }];
    });
  }

  /** An optional key may decide whether a body is Nest's own, so each is made with and without. */
  private objects(properties: Record<string, Schema>, required: readonly string[]): Dictionary[] {
    const valuesOf = (schema: Schema, key: string): unknown[] => {
      const absent = required.includes(key) ? [] : [undefined];
      if (key === 'code' || key === 'errorCode') return [...this.codes(schema), ...absent];
      if (key !== 'message') return [sampleValue(schema, this.types)];
      const messages = this.kindsOf(schema).map((it) =>
        this.types.resolve(it).type === 'string' ? this.message(it) : this.data(it),
      );
      return [...messages, ...absent];
    };
    const without = (body: Dictionary, isLeftOut: (key: string) => boolean): Dictionary =>
      Object.fromEntries(
        Object.entries(body).filter(([key, value]) => value !== undefined && !isLeftOut(key)),
      );
    const isExtra = (key: string): boolean =>
      !required.includes(key) && !['code', 'errorCode', 'message'].includes(key);
    return combinations<Dictionary>(mapValues(properties, valuesOf)).flatMap((body) => [
      without(body, () => false),
      ...(Object.keys(body).some(isExtra) ? [without(body, isExtra)] : []),
    ]);
  }

  /** The alternatives of a union, with all its strings as one. */
  private kindsOf(schema: Schema): Schema[] {
    const choices = this.choicesOf(schema);
    const text = choices.findIndex(({ type }) => type === 'string');
    return choices.filter(({ type }, index) => type !== 'string' || index === text);
  }

  /** The few values that a schema allows, or `undefined` if its value is computed. */
  private constantsOf(schema: Schema | undefined): unknown[] | undefined {
    if (!schema) return [undefined];
    const lists = this.choicesOf(schema).map((it) => (it.type === 'null' ? [null] : it.enum));
    if (!lists.every(Array.isArray) || lists.flat().length > MAX_CHOICES) return undefined;
    return lists.flat().map((value: unknown) => value ?? undefined);
  }

  /** Flattens unions. A reference to an object is kept, so that its name is. */
  private choicesOf(schema: Schema, seen: readonly Schema[] = []): Schema[] {
    const resolved = this.types.resolve(schema);
    if (seen.includes(resolved)) return [];
    if (!resolved.anyOf) return [resolved.type === 'object' ? schema : resolved];
    return resolved.anyOf.flatMap((it) => this.choicesOf(it, [...seen, resolved]));
  }

  private noted(value: unknown, schema: Schema): unknown {
    // Two parts may have the same primitive value, and then the first is the data.
    if (isObject(value) || !this.schemas.has(value)) this.schemas.set(value, schema);
    return value;
  }
}
