import { isRecord } from '../core/support/values.js';
import type { Finding } from './problem.js';
import type { JsonSchema } from './schemas/json-schema.js';
import { Mismatches } from './schemas/mismatches.js';
import type { SchemaSet } from './schemas/schema-set.js';
import { UnlistedKeys } from './schemas/unlisted-keys.js';
import { describeThrow } from './stack.js';

export function wrongBody(message: string): Finding {
  return { kind: 'wrong-body', message };
}

export function undocumentedFailure(summary: string, exception: unknown): Finding {
  return { kind: 'undocumented-failure', message: summary + describeThrow(exception) };
}

/** Checks a whole envelope against its schema, and the keys of its `data`. */
export function checkBody(
  schema: JsonSchema,
  body: unknown,
  schemas: SchemaSet,
  exception?: unknown,
): Finding[] {
  const mismatches = new Mismatches(schemas);
  const keys = new UnlistedKeys(schemas, mismatches);
  return toFindings(
    mismatches.of(schema, body).map(({ path, text }) => `$${path.join('')} ${text}`),
    isRecord(body) ? keys.inMember(schema, body, 'data', '$.data') : [],
    exception,
  );
}

/** Checks `data` against a schema that describes no envelope around it. */
export function checkData(
  schema: JsonSchema,
  data: unknown,
  schemas: SchemaSet,
  exception?: unknown,
): Finding[] {
  const mismatches = new Mismatches(schemas);
  return toFindings(
    mismatches.of(schema, data).map(({ path, text }) => `$.data${path.join('')} ${text}`),
    new UnlistedKeys(schemas, mismatches).inValue(schema, data, '$.data'),
    exception,
  );
}

function toFindings(mismatches: string[], keys: string[], exception: unknown): Finding[] {
  const origin = mismatches.length + keys.length > 0 ? describeThrow(exception) : '';
  return [
    ...mismatches.map((text) => wrongBody(`${text}.${origin}`)),
    ...keys.map((text): Finding => ({ kind: 'undocumented-key', message: `${text}.${origin}` })),
  ];
}
