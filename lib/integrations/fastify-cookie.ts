// What we know of @fastify/cookie 11. test/neighbours/cookies.spec.ts fails when that changes.
// It collects a reply's cookies in a map under a symbol, and writes them as the reply is sent.
import { types } from 'node:util';

export type CookieJar = Map<unknown, unknown>;

export interface PendingCookie {
  readonly name: string;
  /** Signed, but not yet encoded. */
  readonly value: string;
  readonly opts?: { path?: string; domain?: string; maxAge?: number; expires?: Date | number };
}

export function isCookieJar(key: PropertyKey, value: unknown): value is CookieJar {
  return typeof key === 'symbol' && types.isMap(value);
}

/** Another plugin may keep such a map for other things. */
export function cookiesIn(jar: CookieJar): PendingCookie[] {
  return [...jar.values()].filter((entry): entry is PendingCookie => {
    const { name, value } = Object(entry) as Partial<PendingCookie>;
    return typeof name === 'string' && typeof value === 'string';
  });
}

export function addToJar(reply: object, key: symbol, cookies: CookieJar): void {
  const jar: unknown = Reflect.get(reply, key);
  if (!isCookieJar(key, jar)) Reflect.set(reply, key, cookies);
  else for (const [name, cookie] of cookies) jar.set(name, cookie);
}
