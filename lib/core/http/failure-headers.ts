import { BODY_HEADERS, type HttpResponse, setHeaders } from './messages.js';

// Cache-Control, and its forms for one kind of cache, such as CDN-Cache-Control.
const DIRECTIVES = /^((.+-)?cache|surrogate|edge)-control$/;
const GRANT = /(max-?age|stale-[a-z-]+|ttl)="?0*[1-9]|public|immutable/i;

/**
 * Removes the headers that describe a success's body or let a cache keep it. Nest sets `@Header`
 * values before the handler runs, so a failure would inherit them.
 */
export function forgetSuccess(response: HttpResponse, statusCode?: number): void {
  const headers = response.getHeaders();
  let hadLifetime = false;
  for (const name in headers) {
    // On a 416, this header tells the client how long the file is.
    if (name === 'content-range' && statusCode === 416) continue;
    const grants = grantsLifetime(name, String(headers[name]));
    if (grants || BODY_HEADERS.includes(name)) response.removeHeader(name);
    hadLifetime ||= grants;
  }
  // With no Cache-Control at all, a cache may keep a 404 for as long as it likes.
  if (hadLifetime) setHeaders(response, { 'cache-control': 'no-store' });
}

/** Removes only the headers that say how to read a body, which the envelope replaces. */
export function forgetContent(response: HttpResponse): void {
  for (const name of BODY_HEADERS) if (name.startsWith('content-')) response.removeHeader(name);
}

function grantsLifetime(name: string, value: string): boolean {
  if (name === 'expires') return Date.parse(value) > Date.now();
  if (name === 'x-accel-expires') return value !== '0';
  return DIRECTIVES.test(name) && GRANT.test(value);
}
