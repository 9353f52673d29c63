import type { ReplyFields } from '../../core/replies/reply-fields.js';
import type { CookieJar } from '../neighbours/fastify-cookie.js';
import type { Change } from './changes.js';
import { type Cookie, parseSetCookie } from './cookies.js';
import type { Journal } from './proxies/journal.js';

export type HeaderValue = string | number | readonly string[];

/** The headers that one call has set on its response. */
export interface CallHeaders {
  /** By lower-case name. `undefined` stands for a header that was removed. */
  readonly own: ReadonlyMap<string, HeaderValue | undefined>;
  readonly jars?: ReadonlyMap<symbol, CookieJar>;
  /** The `Set-Cookie` lines that the jars will become. Throws for a cookie that cannot be sent. */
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

/** A call's own request and response: views of another's, or real ones. */
export interface CallHttp {
  readonly request: unknown;
  readonly response: unknown;
  readonly headers: CallHeaders | undefined;
  /** Whether something has answered the request, so that no method may start. */
  readonly isAnswered?: boolean;
  /** Views have one. A real request has none. */
  readonly journal?: Journal;
  /** The `user` that the request had before the method ran. */
  readonly givenUser: unknown;
  /** From here to the method's end, the call works on the objects that the request really holds. */
  beginParameters?(): void;
  beginMethod(): void;
  endMethod(hasReturned: boolean): void;
  /** What the method has set on its request and in its stores, which later calls may see. */
  changes(): readonly Change[];
  /** Is called once the call is over. */
  close?(): void;
}

/** Throws for a header or a cookie that has no text, which would otherwise fail the whole batch. */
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
