import { type HttpResponse, setHeaders } from './http-messages.js';

// Cache-Control, and its forms for one kind of cache, such as CDN-Cache-Control.
const DIRECTIVES = /^((.+-)?cache|surrogate|edge)-control$/;
const GRANT = /(max-?age|stale-[a-z-]+|ttl)="?0*[1-9]|public|immutable/i;

/**
 * Nest sets `@Header` values before the handler runs, so a failure would inherit the lifetime that
 * was meant for a success. Headers that grant none stay as they are.
 */
export function forbidCaching(response: HttpResponse): void {
  const granting = Object.entries(response.getHeaders()).filter(([name, value]) =>
    grantsLifetime(name, String(value)),
  );
  if (granting.length === 0) return;
  for (const [name] of granting) response.removeHeader(name);
  // Given no word at all, a cache may keep a 404 for as long as it sees fit.
  setHeaders(response, { 'cache-control': 'no-store' });
}

function grantsLifetime(name: string, value: string): boolean {
  if (name === 'expires') return Date.parse(value) > Date.now();
  if (name === 'x-accel-expires') return value !== '0';
  return DIRECTIVES.test(name) && GRANT.test(value);
}
