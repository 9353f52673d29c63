import type { CookieJar } from '../integrations/fastify-cookie.js';
import type { Change } from './changes.js';

export type HeaderValue = string | number | readonly string[];

/** The headers that one call has set on its response. */
export interface CallHeaders {
  /** By lower-case name. `undefined` stands for a header that was removed. */
  readonly own: ReadonlyMap<string, HeaderValue | undefined>;
  readonly jars?: ReadonlyMap<symbol, CookieJar>;
}

/** A call's own request and response: views of another's, or real ones. */
export interface CallHttp {
  readonly request: unknown;
  readonly response: unknown;
  readonly headers: CallHeaders | undefined;
  /** Whether something has answered the request, so that no method may start. */
  readonly isAnswered?: boolean;
  /** From here to the method's end, the call works on the objects that the request really holds. */
  beginParameters?(): void;
  beginMethod(): void;
  endMethod(hasReturned: boolean): void;
  /** What the method has set on its request and in its stores, which later calls may see. */
  changes(): readonly Change[];
  /** Is called once the call is over. */
  close?(): void;
}
