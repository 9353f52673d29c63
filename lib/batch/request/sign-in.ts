import type { IncomingHttpHeaders } from 'node:http';
import { sessionText } from '../neighbours/sessions.js';
import type { CallHttp } from './call-http.js';
import { type Change, changesBetween, DELETED } from './changes.js';
import { type Cookie, cookieHeaderAfter, isSameCookie } from './cookies.js';
import type { Holder } from './objects.js';
import { headerValueOf, setRequestHeader } from './sub-request/client-headers.js';

interface PassedUser {
  /** Absent after a logout. */
  readonly value: unknown;
  /** The session as it was after the login. */
  readonly session: string | undefined;
}

type RequestHeader = readonly [name: string, value: IncomingHttpHeaders[string]];

/**
 * The user, headers and cookies that earlier calls pass on to a sub-request. The session is shared
 * separately.
 */
export class SignIn {
  static readonly NONE = new SignIn(undefined, [], []);

  private constructor(
    private readonly user: PassedUser | undefined,
    private readonly headers: readonly RequestHeader[],
    private readonly cookies: readonly Cookie[],
  ) {}

  /** The sign-in after a call whose method made `changes`, and whose response set `cookies`. */
  after(http: CallHttp, changes: readonly Change[], cookies: readonly Cookie[]): SignIn {
    if (changes.length + cookies.length === 0) return this;
    const ofRequest = changes.filter(({ root }) => !root);
    const change = ofRequest.findLast(({ path, key }) => path.length === 0 && key === 'user');
    const headers = ofRequest
      .filter(({ path }) => path.length === 1 && path[0] === 'headers')
      .map(({ key, value }): RequestHeader => [String(key), headerValueOf(value)]);
    // A changed header or a removed cookie may be a logout, so forget the earlier login. Middleware
    // that finds no credentials would leave that user in place.
    const mayBeLogout = headers.length > 0 || cookies.some(({ value }) => value === undefined);
    const earlier = mayBeLogout && this.user?.value != null ? undefined : this.user;
    const kept = this.cookies.filter((old) => !cookies.some((it) => isSameCookie(it, old)));
    return new SignIn(
      change ? this.userAfter(change, http) : earlier,
      [...this.headers, ...headers],
      [...kept, ...cookies],
    );
  }

  applyToHeaders(headers: IncomingHttpHeaders, url: string): void {
    for (const [name, value] of this.headers) setRequestHeader(headers, name, value);
    if (this.cookies.length === 0) return;
    setRequestHeader(headers, 'cookie', cookieHeaderAfter(headers.cookie, this.cookies, url));
  }

  /**
   * Call before the middleware, which may replace the user. A login is passed on only while the
   * session is unchanged.
   */
  applyToRequest(request: Holder, sessionHolder: unknown): void {
    const { user } = this;
    if (!user) return;
    if (user.value == null || user.session === sessionText(sessionHolder))
      request.user = user.value;
  }

  /**
   * Passes on a login or a logout. A user that middleware or a guard had set is not passed on,
   * because it may hold a role for that route only.
   */
  private userAfter({ value }: Change, { givenUser, request }: CallHttp): PassedUser | undefined {
    if (value == null || value === DELETED) return { value: undefined, session: undefined };
    const isLogin = givenUser == null || givenUser === this.user?.value;
    return isLogin ? { value, session: sessionText(request) } : undefined;
  }
}

/** Call as a method begins. Returns a function that lists the changes to `user` and `headers`. */
export function watchSignIn(request: Holder): () => Change[] {
  const { user } = request;
  const headers = { ...(request.headers as Holder) };
  return () => {
    const changes = changesBetween(headers, { ...(request.headers as Holder) }, ['headers']);
    if (request.user !== user) changes.push({ path: [], key: 'user', value: request.user });
    return changes;
  };
}
