import type { Components } from './components.js';
import type { Schema } from './openapi.types.js';
import { mapValues } from './schema-walk.js';

const MAX_DEPTH = 8;
const MAX_ITEMS = 10;

const TEXT_BY_FORMAT: Record<string, string | undefined> = {
  date: '2024-01-01',
  'date-time': '2024-01-01T00:00:00.000Z',
  email: 'user@example.com',
  uri: 'https://example.com/',
  uuid: '00000000-0000-4000-8000-000000000000',
};

/** A small value for a schema: its own example if it has one. A `pattern` is not followed. */
export function sampleValue(
  given: Schema,
  components: Pick<Components, 'resolve'>,
  depth = 0,
): unknown {
  const schema = { ...components.resolve(given), ...given };
  const own = [
    schema.example,
    firstOf(schema.examples),
    schema.default,
    schema.const,
    firstOf(schema.enum),
  ].find((value) => value !== undefined);
  if (own !== undefined) return own;
  if (depth > MAX_DEPTH) return null;
  const sample = (part: Schema): unknown => sampleValue(part, components, depth + 1);
  const [alternative] = schema.oneOf ?? schema.anyOf ?? [];
  if (alternative) return sample(alternative);
  if (schema.allOf)
    return schema.allOf
      .map(sample)
      .reduce((all, part) => ({ ...(all as object), ...(part as object) }));

  switch ([schema.type].flat()[0]) {
    case 'string':
      return sampleText(schema);
    case 'number':
    case 'integer':
      return sampleNumber(schema);
    case 'boolean':
      return true;
    case 'null':
      return null;
    case 'array': {
      const length = Math.min(Number(schema.minItems ?? 0), MAX_ITEMS);
      return Array.from({ length }, () => sample(schema.items ?? {}));
    }
    default: {
      const required = (schema.required ?? []).map(
        (name) => [name, schema.properties?.[name] ?? {}] as const,
      );
      return mapValues(Object.fromEntries(required), sample);
    }
  }
}

function firstOf(list: unknown): unknown {
  return Array.isArray(list) ? list[0] : undefined;
}

function sampleText({ format = '', minLength = 0, maxLength = Infinity }: Schema): string {
  return (
    TEXT_BY_FORMAT[format] ?? 'text'.padEnd(Number(minLength), 'x').slice(0, Number(maxLength))
  );
}

/** 1, which is also the likeliest id, or else the nearest value within the bounds. */
function sampleNumber({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }: Schema): number {
  const [low, isAbove] = bound(minimum, exclusiveMinimum, -Infinity);
  const [high, isBelow] = bound(maximum, exclusiveMaximum, Infinity);
  const fits = (value: number): boolean =>
    (isAbove ? value > low : value >= low) && (isBelow ? value < high : value <= high);
  return [1, low, low + 1, high, high - 1].filter(Number.isFinite).find(fits) ?? (low + high) / 2;
}

/** An exclusive bound is a flag in OpenAPI 3.0, and a number in 3.1. */
function bound(
  inclusive: unknown,
  exclusive: unknown,
  none: number,
): [limit: number, isExclusive: boolean] {
  return typeof exclusive === 'number'
    ? [exclusive, true]
    : [Number(inclusive ?? none), exclusive === true];
}
