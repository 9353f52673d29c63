import { isRecord } from '../../core/support/values.js';
import type { Metadata } from './metadata.types.js';

export const RUN_INFER = 'Run "npx nestjs-jsend infer"';

/** Throws unless `value` is what the command writes, in a format that this release reads. */
export function checkMetadata(value: unknown): Metadata {
  const format = isRecord(value) ? value.format : undefined;
  if (typeof format === 'number' && format !== 1) {
    throw new TypeError(
      `withJsend: "metadata" has format ${format}, but this release reads format 1. ${RUN_INFER} again.`,
    );
  }
  if (isRecord(value) && format === 1 && isList(value.classes, isClass) && hasTypes(value.types))
    return value as unknown as Metadata;
  throw new TypeError(
    `withJsend: "metadata" must be the default export of the generated file. ${RUN_INFER} again, and import that file.`,
  );
}

function isClass({ name, methods }: Record<string, unknown>): boolean {
  return typeof name === 'string' && isRecord(methods) && isList(Object.values(methods), isMethod);
}

function isMethod({ results = [], failures }: Record<string, unknown>): boolean {
  const isOneOf = (list: unknown, kinds: unknown[]): boolean =>
    isList(list, ({ kind }) => kinds.includes(kind));
  return (
    isOneOf(results, ['raw', 'void', 'data', 'reply']) &&
    isOneOf(failures, ['error', 'reply', 'database'])
  );
}

function hasTypes(types: unknown): boolean {
  return (
    isRecord(types) &&
    isList(Object.values(types), ({ name, schema }) => typeof name === 'string' && isRecord(schema))
  );
}

function isList(list: unknown, accepts: (item: Record<string, unknown>) => boolean): boolean {
  return Array.isArray(list) && list.every((item) => isRecord(item) && accepts(item));
}
