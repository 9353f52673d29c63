// Reads cookies as Nest 12's @Cookies() and @SignedCookies() do. Nest does not export that code, so
// test/batch/actions/like-a-route.spec.ts compares an action's values with a route's.
import type { ApplicationConfig } from '@nestjs/core';
import { type Dictionary, isObject } from '../../core/support/values.js';

export function cookiesOf(request: Dictionary): Dictionary {
  return isObject(request.cookies) ? request.cookies : cookiesInHeader(request);
}

export function signedCookiesOf(request: Dictionary, config: ApplicationConfig): Dictionary {
  const signer = config.getCookieSigner();
  if (signer) {
    const sent = Object.entries(cookiesInHeader(request));
    const verified = sent.map(([name, text]) => [name, signer.unsign(text)] as const);
    return dictionaryOf(verified.filter(([, value]) => value !== undefined));
  }
  if (!isObject(request.signedCookies)) {
    throw new Error('@SignedCookies() needs "cookies: { secret }" in NestFactory.create().');
  }
  return dictionaryOf(Object.entries(request.signedCookies).filter(([, value]) => value !== false));
}

function cookiesInHeader({ headers }: Dictionary): Record<string, string> {
  const { cookie = [] } = (headers ?? {}) as { cookie?: string | string[] };
  const header = [cookie].flat().join(';');
  const pairs = header.split(';').flatMap((pair) => {
    const at = pair.indexOf('=');
    const name = pair.slice(0, Math.max(at, 0)).trim();
    return name ? [[name, decoded(pair.slice(at + 1).trim())] as const] : [];
  });
  return dictionaryOf(pairs);
}

function decoded(text: string): string {
  const bare = /^".*"$/s.test(text) ? text.slice(1, -1) : text;
  try {
    return decodeURIComponent(bare);
  } catch {
    return bare;
  }
}

/** If two cookies share a name, the first wins. */
function dictionaryOf<Value>(
  entries: readonly (readonly [string, Value])[],
): Record<string, Value> {
  const dictionary = Object.create(null) as Record<string, Value>;
  for (const [name, value] of entries) dictionary[name] ??= value;
  return dictionary;
}
