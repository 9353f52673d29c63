import type { ReplyFields } from '../../core/replies/reply-fields.js';
import type { CookieJar } from '../neighbours/fastify-cookie.js';
import type { Change } from './changes.js';
import { type Cookie, parseSetCookie } from './cookies.js';
import type { Journal } from './proxies/journal.js';

export type HeaderValue = string | number | readonly string[];

/** The headers that one call has set on its response. */
export interface CallHeaders {
  /** By lower-case name. `undefined` means that the header was removed. */
  readonly own: ReadonlyMap<string, HeaderValue | undefined>;
  readonly jars?: ReadonlyMap<symbol, CookieJar>;
  /** The `Set-Cookie` lines of the cookies in `jars`. Throws for a cookie that cannot be sent. */
  linesOfJars?(): string[];
}

type Jar = readonly [key: symbol, cookies: CookieJar];
type TextHeader = readonly [name: string, value: string | string[] | undefined];

/** The headers of a call that has ended, as text that the app's code can no longer change. */
export interface FinalHeaders {
  readonly own: readonly TextHeader[];
  readonly ofReply: readonly TextHeader[];
  readonly jars: readonly Jar[];
  readonly cookies: readonly Cookie[];
}

/** A call's own request and response: either proxies or a sub-request. */
export interface CallHttp {
  readonly request: unknown;
  readonly response: unknown;
  readonly headers: CallHeaders | undefined;
  /** Whether a response has been sent already. If so, the method must not start. */
  readonly hasResponded?: boolean;
  /** Set for proxies, and not for a sub-request. */
  readonly journal?: Journal;
  /** The `user` that the request had before the method ran. */
  readonly givenUser: unknown;
  /** From now until the method ends, the call uses the request's shared objects, not copies. */
  beginParameters?(): void;
  beginMethod(): void;
  endMethod(hasReturned: boolean): void;
  /** What the method has set on its request and in its stores, which later calls may see. */
  changes(): readonly Change[];
  close?(): void;
}

/** Throws for a header or cookie that cannot be serialised, so that only its call fails. */
export function finalHeaders(
  ofResponse: CallHeaders | undefined,
  replyHeaders: ReplyFields['headers'],
): FinalHeaders | undefined {
  if (!ofResponse && !replyHeaders) return undefined;
  const final = {
    own: [] as TextHeader[],
    ofReply: [] as TextHeader[],
    jars: [] as Jar[],
    cookies: [] as Cookie[],
  };
  const add = (list: TextHeader[], name: string, given: HeaderValue | undefined): void => {
    const value = asText(given);
    list.push([name, value]);
    if (value === undefined || name.toLowerCase() !== 'set-cookie') return;
    final.cookies.push(...[value].flat().map(parseSetCookie));
  };
  ofResponse?.own.forEach((value, name) => add(final.own, name, value));
  for (const name in replyHeaders) add(final.ofReply, name, replyHeaders[name]);
  if (!ofResponse?.jars?.size) return final;
  for (const [key, jar] of ofResponse.jars) final.jars.push([key, new Map(jar)]);
  final.cookies.push(...(ofResponse.linesOfJars?.() ?? []).map(parseSetCookie));
  return final;
}

function asText(value: HeaderValue | undefined): TextHeader[1] {
  if (value === undefined) return undefined;
  return Array.isArray(value) ? value.map(String) : String(value);
}
