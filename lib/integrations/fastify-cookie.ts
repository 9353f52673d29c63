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

export function cookiesIn(jar: CookieJar): PendingCookie[] {
  return [...jar.values()].filter(isPendingCookie);
}

export function addToJar(reply: object, key: symbol, cookies: CookieJar): void {
  const jar: unknown = Reflect.get(reply, key);
  if (!isCookieJar(key, jar)) Reflect.set(reply, key, cookies);
  else for (const [name, cookie] of cookies) jar.set(name, cookie);
}

export function removeFromJars(reply: object, matches: (cookie: PendingCookie) => boolean): void {
  for (const key of Object.getOwnPropertySymbols(reply)) {
    const jar: unknown = Reflect.get(reply, key);
    if (!isCookieJar(key, jar)) continue;
    for (const [id, entry] of jar) if (isPendingCookie(entry) && matches(entry)) jar.delete(id);
  }
}

/** Another plugin may keep such a map for other things. */
function isPendingCookie(entry: unknown): entry is PendingCookie {
  const { name, value } = Object(entry) as Partial<PendingCookie>;
  return typeof name === 'string' && typeof value === 'string';
}
