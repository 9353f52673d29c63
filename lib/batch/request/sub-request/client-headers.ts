import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { isObject } from '../../../core/support/values.js';

// They speak of one request's own body, of its transfer, or of a copy that the client has.
const OF_ONE_REQUEST =
  /^(:|content-|if-|(repr-)?digest$|(accept|transfer)-encoding$|(connection|keep-alive|upgrade|expect|range|te|trailer)$)/;

const AT_ENTRY = Symbol.for('nestjs-jsend:headers-at-entry');

type Request = IncomingMessage & { [AT_ENTRY]?: IncomingHttpHeaders };

/**
 * Call before any middleware, for a request that the app's own server did not read. A Lambda adapter
 * has no `rawHeaders`, and another server's code may have replaced headers that a client must not choose.
 */
export function noteHeadersAtEntry(request: Request): void {
  request[AT_ENTRY] = { ...request.headers };
}

/** The headers that a request entered the app with, without those about its own body or transfer. */
export function clientHeadersOf(request: Request): IncomingHttpHeaders {
  const headers = request[AT_ENTRY] ?? fromRawHeaders(request);
  return contextHeadersOf({ headers: { host: headers[':authority'], ...headers } });
}

/** The same for a context that is no HTTP request, whose `headers` may have any form. */
export function contextHeadersOf(context: unknown): IncomingHttpHeaders {
  const given = isObject(context) && isObject(context.headers) ? context.headers : {};
  const headers: IncomingHttpHeaders = {};
  for (const [key, value] of Object.entries(given)) setHeader(headers, key, value);
  return headers;
}

/** `undefined` for a value of a kind that no header has. */
export function headerValueOf(value: unknown): string | string[] | undefined {
  if (Array.isArray(value)) return value.map(String);
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : undefined;
}

/** A value that no header has removes the header. */
export function setHeader(headers: IncomingHttpHeaders, key: string, value: unknown): void {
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
    // Node has a rule for each header that is repeated.
    headers[name] = Object.hasOwn(headers, name) ? merged[name] : rawHeaders[at + 1];
  }
  return headers;
}
