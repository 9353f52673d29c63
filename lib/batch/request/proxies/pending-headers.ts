import type { OutgoingHttpHeaders } from 'node:http';
import type { HttpResponse } from '../../../core/http/messages.js';
import { checkHeader } from '../../../core/replies/reply-options.js';
import { type CookieJar, linesIn } from '../../neighbours/fastify-cookie.js';
import type { CallHeaders, HeaderValue } from '../call-http.js';

const SET_COOKIE = 'set-cookie';

/**
 * The headers that a call sets on its response proxy. They are held back until the call ends, and
 * may then be dropped.
 */
export class PendingHeaders implements CallHeaders {
  readonly own = new Map<string, HeaderValue | undefined>();
  readonly jars = new Map<symbol, CookieJar>();

  constructor(private readonly shared: HttpResponse) {}

  linesOfJars(): string[] {
    return [...this.jars.values()].flatMap((jar) => linesIn(this.shared, jar));
  }

  /** A call sees only its own `Set-Cookie` lines, so that appending does not repeat the batch's. */
  get(name: string): HeaderValue | undefined {
    const key = name.toLowerCase();
    return this.own.has(key) || key === SET_COOKIE ? this.own.get(key) : this.shared.getHeader(key);
  }

  all(): OutgoingHttpHeaders {
    const names = new Set([...Object.keys(this.shared.getHeaders()), ...this.own.keys()]);
    const entries = [...names].map((name) => [name, this.get(name)]);
    return Object.fromEntries(
      entries.filter(([, value]) => value !== undefined),
    ) as OutgoingHttpHeaders;
  }

  /** Checks the header at once, so that a bad header fails its call and not the batch. */
  set(name: string, value: HeaderValue): void {
    checkHeader(name, value);
    this.own.set(name.toLowerCase(), value);
  }

  append(name: string, value: HeaderValue): void {
    const earlier = this.get(name);
    this.set(name, earlier === undefined ? value : [earlier, value].flat().map(String));
  }

  /** Works like Fastify's `reply.header()`: appends a cookie, and replaces any other header. */
  put(name: string, value: HeaderValue): void {
    if (name.toLowerCase() === SET_COOKIE) this.append(name, value);
    else this.set(name, value);
  }

  remove(name: string): void {
    const key = name.toLowerCase();
    if (key === SET_COOKIE) this.own.delete(key);
    else this.own.set(key, undefined);
  }
}
