import type { IncomingHttpHeaders } from 'node:http';
import type { Holder } from '../../support/objects.js';
import { type Change, changesBetween, DELETED } from '../changes.js';
import { setHeader } from './client-headers.js';
import { type Cookie, cookieHeaderAfter, isSameCookie } from '../cookies.js';

/** All that passes from earlier calls to one with a real request, but for the session. */
export class SignIn {
  static readonly NONE = new SignIn(undefined, [], []);

  private constructor(
    private readonly user: Change | undefined,
    private readonly headers: readonly Change[],
    private readonly cookies: readonly Cookie[],
  ) {}

  /** The sign-in after a call whose method made `changes`, and whose response set `cookies`. */
  after(changes: readonly Change[], cookies: readonly Cookie[]): SignIn {
    if (changes.length + cookies.length === 0) return this;
    const ofRequest = changes.filter(({ root }) => !root);
    const user = ofRequest.findLast(({ path, key }) => path.length === 0 && key === 'user');
    const headers = ofRequest.filter(({ path }) => path.length === 1 && path[0] === 'headers');
    const kept = this.cookies.filter((old) => !cookies.some((it) => isSameCookie(it, old)));
    return new SignIn(user ?? this.user, [...this.headers, ...headers], [...kept, ...cookies]);
  }

  applyToHeaders(headers: IncomingHttpHeaders, url: string): void {
    for (const { key, value } of this.headers) setHeader(headers, String(key), value);
    if (this.cookies.length === 0) return;
    setHeader(headers, 'cookie', cookieHeaderAfter(headers.cookie, this.cookies, url));
  }

  applyToRequest(request: Holder): void {
    if (this.user) request.user = this.user.value === DELETED ? undefined : this.user.value;
  }
}

/** Call as a method begins. Gives a function that tells what it has done to `user` and `headers`. */
export function watchSignIn(request: Holder): () => Change[] {
  const { user } = request;
  const headers = { ...(request.headers as Holder) };
  return () => {
    const changes = changesBetween(headers, request.headers as Holder, ['headers']);
    if (request.user !== user) changes.push({ path: [], key: 'user', value: request.user });
    return changes;
  };
}
