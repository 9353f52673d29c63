import { types } from 'node:util';

export type Dictionary = Record<string, unknown>;

export function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return typeof value === 'object' && value !== null;
}

/** An object that is not a list. */
export function isRecord(value: unknown): value is Dictionary {
  return isObject(value) && !Array.isArray(value);
}

/** Also true for an error of another realm, which `instanceof` misses. */
export function isError(value: unknown): value is Error & Dictionary {
  return value instanceof Error || types.isNativeError(value);
}

export function nonEmptyString(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

export function truncate(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

/** Quotes a client's text for a message, at a length that cannot inflate the response. */
export function quote(text: string): string {
  return `"${truncate(text, 100)}"`;
}
