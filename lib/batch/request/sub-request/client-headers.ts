import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { isObject } from '../../../core/support/values.js';

// Headers about one request's body, transfer or cached copy. A sub-request does not inherit them.
const OF_ONE_REQUEST =
  /^(:|content-|if-|(repr-)?digest$|(accept|transfer)-encoding$|(connection|keep-alive|upgrade|expect|range|te|trailer)$)/;

const AT_ENTRY = Symbol.for('nestjs-jsend:headers-at-entry');

type Request = IncomingMessage & { [AT_ENTRY]?: IncomingHttpHeaders };

/**
 * Call before any middleware, for a request that the app's own server did not parse. Its
 * `rawHeaders` may be missing, as on Lambda, or hold values that an outer server has overridden.
 */
export function noteHeadersAtEntry(request: Request): void {
  request[AT_ENTRY] = { ...request.headers };
}

/** The headers that a request entered the app with, except those about its body or transfer. */
export function clientHeadersOf(request: Request): IncomingHttpHeaders {
  const headers = request[AT_ENTRY] ?? fromRawHeaders(request);
  return contextHeadersOf({ headers: { host: headers[':authority'], ...headers } });
}

/** Like `clientHeadersOf`, for a non-HTTP context, whose `headers` may have any shape. */
export function contextHeadersOf(context: unknown): IncomingHttpHeaders {
  const given = isObject(context) && isObject(context.headers) ? context.headers : {};
  const headers: IncomingHttpHeaders = {};
  for (const [key, value] of Object.entries(given)) setRequestHeader(headers, key, value);
  return headers;
}

/** Returns `undefined` for a value whose type no header can have. */
export function headerValueOf(value: unknown): string | string[] | undefined {
  if (Array.isArray(value)) return value.map(String);
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : undefined;
}

/** Removes the header if `value` is not a valid header value. Ignores `OF_ONE_REQUEST` headers. */
export function setRequestHeader(headers: IncomingHttpHeaders, key: string, value: unknown): void {
  const name = key.toLowerCase();
  if (OF_ONE_REQUEST.test(name)) return;
  const text = headerValueOf(value);
  if (text === undefined) delete headers[name];
  else headers[name] = text;
}

function fromRawHeaders({ rawHeaders, headers: merged }: Request): IncomingHttpHeaders {
  if (!rawHeaders?.length) return merged;
  const headers: IncomingHttpHeaders = {};
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = (rawHeaders[at] as string).toLowerCase();
    // For a repeated header, use the value that Node has merged by its own rules.
    headers[name] = Object.hasOwn(headers, name) ? merged[name] : rawHeaders[at + 1];
  }
  return headers;
}
