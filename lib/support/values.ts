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

/** Whether `exception` is `cause` itself, or wraps it. */
export function isCausedBy(exception: unknown, cause: unknown): boolean {
  if (cause === undefined) return false;
  try {
    return exception === cause || (isObject(exception) && exception.cause === cause);
  } catch {
    // A value that cannot be read is reported as a fault of its own.
    return false;
  }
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

/** Whether objects and lists nest deeper than `levels`. A cycle always does. */
export function isDeeperThan(value: unknown, levels: number): boolean {
  if (!isObject(value) || ArrayBuffer.isView(value)) return false;
  if (levels === 0) return true;
  if (Array.isArray(value)) {
    for (const child of value) if (isDeeperThan(child, levels - 1)) return true;
    return false;
  }
  for (const key in value) {
    if (isDeeperThan(value[key], levels - 1)) return true;
  }
  return false;
}
