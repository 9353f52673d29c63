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

type TextHeader = readonly [name: string, value: string | string[] | undefined];

/** The headers of a call that has ended, as text that the app's code can no longer change. */
export interface FinalHeaders {
  readonly own: readonly TextHeader[];
  readonly ofReply: readonly TextHeader[];
  readonly jars: readonly (readonly [symbol, CookieJar])[];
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
  const own = [...(ofResponse?.own ?? [])].map(asText);
  const ofReply = Object.entries(replyHeaders ?? {}).map(asText);
  const jars = [...(ofResponse?.jars ?? [])].map(([key, jar]) => [key, new Map(jar)] as const);
  const lines = [...own, ...ofReply].flatMap(([name, value = []]) =>
    name.toLowerCase() === 'set-cookie' ? value : [],
  );
  const cookies = [...lines, ...(ofResponse?.linesOfJars?.() ?? [])].map(parseSetCookie);
  return { own, ofReply, jars, cookies };
}

function asText([name, value]: [string, HeaderValue | undefined]): TextHeader {
  if (value === undefined) return [name, value];
  return [name, Array.isArray(value) ? value.map(String) : String(value)];
}
