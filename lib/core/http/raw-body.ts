import { StreamableFile } from '@nestjs/common';
import { isError, isObject } from '../support/values.js';

/** Whether a result is bytes or a stream, which JSON cannot carry. */
export function isRawBody(value: unknown): boolean {
  if (!isObject(value) || Array.isArray(value)) return false;
  if (Symbol.asyncIterator in value) return true;
  if (Object.getPrototypeOf(value) === Object.prototype) return false;
  if (value instanceof StreamableFile || ArrayBuffer.isView(value)) return true;
  // The tag also finds values of another realm, or of another fetch implementation.
  const tag = value[Symbol.toStringTag];
  if (tag === 'Response' || tag === 'ArrayBuffer' || tag === 'Blob' || tag === 'File') return true;
  return typeof value.pipe === 'function' && typeof value.on === 'function';
}

/** Whether a value is a Node or web stream, a web `Response` or a running generator. */
export function isStream(value: unknown): boolean {
  if (!isObject(value)) return false;
  if (!(Symbol.asyncIterator in value)) return value[Symbol.toStringTag] === 'Response';
  return [value.pipe, value.getReader, value.next].some((method) => typeof method === 'function');
}

/** Finds a stream that an interceptor has put in a plain object. Nest 12 sends that stream. */
export function streamInside(value: unknown): unknown {
  return isObject(value) && !Array.isArray(value) && !isRawBody(value)
    ? Object.values(value).find(isStream)
    : undefined;
}

/**
 * The data to put in an envelope. Throws for what `JSON.stringify` would silently drop or garble.
 */
export function toJsonData(data: unknown): unknown {
  if (typeof data === 'function' || typeof data === 'symbol') {
    throw new TypeError(`A ${typeof data} cannot be sent as JSON.`);
  }
  if (isRawBody(data)) {
    throw new TypeError('A file, buffer or stream cannot be sent inside a JSend envelope.');
  }
  // A `toJSON` that returns nothing would drop the `data` key. `serialize` cleans errors later.
  if (!isObject(data) || typeof data.toJSON !== 'function' || isError(data)) return data;
  return (data as { toJSON(key: string): unknown }).toJSON('data') ?? null;
}
