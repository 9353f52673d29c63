// What we know of @fastify/cookie 11. test/suites/neighbours/cookies.spec.ts fails when that
// changes. The plugin collects cookies in a map under a symbol (the jar), and writes them with the
// reply.
import { types } from 'node:util';

export type CookieJar = Map<unknown, unknown>;

interface PendingCookie {
  readonly name: string;
  readonly value: string;
  readonly opts?: object;
}

interface Reply {
  readonly server?: { serializeCookie?(name: string, value: string, options?: object): string };
}

export function isCookieJar(key: PropertyKey, value: unknown): value is CookieJar {
  return typeof key === 'symbol' && types.isMap(value);
}

/** The `Set-Cookie` lines that the plugin will write. Throws where the plugin would. */
export function linesIn(reply: object, jar: CookieJar): string[] {
  return [...jar.values()].flatMap((entry) => lineOf(reply, entry) ?? []);
}

export function addToJar(reply: object, key: symbol, cookies: CookieJar): void {
  const jar: unknown = Reflect.get(reply, key);
  if (!isCookieJar(key, jar)) Reflect.set(reply, key, cookies);
  else for (const [name, cookie] of cookies) jar.set(name, cookie);
}

export function removeFromJars(reply: object, matches: (line: string) => boolean): void {
  for (const key of Object.getOwnPropertySymbols(reply)) {
    const jar: unknown = Reflect.get(reply, key);
    if (!isCookieJar(key, jar)) continue;
    for (const [id, entry] of jar) {
      const line = lineOf(reply, entry);
      if (line !== undefined && matches(line)) jar.delete(id);
    }
  }
}

/** Returns `undefined` for an entry that is not a cookie: other plugins may keep such maps too. */
function lineOf({ server }: Reply, entry: unknown): string | undefined {
  const cookie = Object(entry) as PendingCookie;
  if (!('name' in cookie && 'value' in cookie)) return undefined;
  return server?.serializeCookie?.(cookie.name, cookie.value, cookie.opts);
}
