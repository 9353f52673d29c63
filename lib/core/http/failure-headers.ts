import { BODY_HEADERS, type HttpResponse, setHeaders } from './messages.js';

// Cache-Control, and its forms for one kind of cache, such as CDN-Cache-Control.
const DIRECTIVES = /^((.+-)?cache|surrogate|edge)-control$/;
const GRANT = /(max-?age|stale-[a-z-]+|ttl)="?0*[1-9]|public|immutable/i;

/**
 * Nest sets `@Header` values before the handler runs, so a failure would inherit what was said of a
 * success: its body, and its lifetime in a cache. Every other header stays.
 */
export function forgetSuccess(response: HttpResponse): void {
  const headers = response.getHeaders();
  let hadLifetime = false;
  for (const name in headers) {
    const grants = grantsLifetime(name, String(headers[name]));
    if (grants || BODY_HEADERS.includes(name)) response.removeHeader(name);
    hadLifetime ||= grants;
  }
  // Given no word at all, a cache may keep a 404 for as long as it sees fit.
  if (hadLifetime) setHeaders(response, { 'cache-control': 'no-store' });
}

function grantsLifetime(name: string, value: string): boolean {
  if (name === 'expires') return Date.parse(value) > Date.now();
  if (name === 'x-accel-expires') return value !== '0';
  return DIRECTIVES.test(name) && GRANT.test(value);
}
