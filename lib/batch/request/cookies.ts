import { removeFromJars } from '../neighbours/fastify-cookie.js';

/** What one `Set-Cookie` line asks of a browser. */
export interface Cookie {
  readonly name: string;
  /** The value as a browser would send it back. `undefined` removes the cookie. */
  readonly value: string | undefined;
  readonly path: string;
  readonly domain: string;
}

export function parseSetCookie(line: string): Cookie {
  const [pair = '', ...rest] = line.split(';');
  const [name, value] = splitPair(pair);
  const attributes = new Map(rest.map(splitPair).map(([key, text]) => [key.toLowerCase(), text]));
  const isRemoved = hasExpired(attributes.get('max-age'), attributes.get('expires'));
  return {
    name,
    value: isRemoved ? undefined : value,
    path: attributes.get('path') ?? '/',
    domain: attributes.get('domain') ?? '',
  };
}

/** Removes these cookies from those that @fastify/cookie has yet to write to the response. */
export function removePendingCookies(response: object, cookies: readonly Cookie[]): void {
  removeFromJars(response, (line) => cookies.some((it) => isSameCookie(it, parseSetCookie(line))));
}

export function isSameCookie(a: Cookie, b: Cookie): boolean {
  return a.name === b.name && a.path === b.path && a.domain === b.domain;
}

/** The `Cookie` header that a browser would send to `url` after storing `cookies`. */
export function cookieHeaderAfter(
  header: string | undefined,
  cookies: readonly Cookie[],
  url: string,
): string | undefined {
  let pairs = (header ?? '').split(';').map((pair) => pair.trim());
  const path = `${url.split('?', 1)[0]}/`;
  for (const { name, value, path: scope } of cookies) {
    if (!path.startsWith(scope.endsWith('/') ? scope : `${scope}/`)) continue;
    pairs = pairs.filter((pair) => splitPair(pair)[0] !== name);
    if (value !== undefined) pairs.push(`${name}=${value}`);
  }
  return pairs.filter(Boolean).join('; ') || undefined;
}

function splitPair(text: string): [name: string, value: string] {
  const [name = '', ...value] = text.split('=');
  return [name.trim(), value.join('=').trim()];
}

function hasExpired(maxAge?: string, expires?: string): boolean {
  if (maxAge !== undefined) return Number(maxAge) <= 0;
  return expires !== undefined && new Date(expires).getTime() <= Date.now();
}
