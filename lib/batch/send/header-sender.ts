import { types } from 'node:util';
import { logError, logWarning } from '../../answer/log.js';
import { checkHeader } from '../../envelope/reply-options.js';
import { type HttpResponse, rawResponse, setHeaders } from '../../nest/http-messages.js';
import { truncate } from '../../support/values.js';
import type { Call } from '../call/call.js';
import { isRetryAfter } from '../call/retry-after.js';
import type { HeaderValue } from '../isolation/pending-headers.js';
import { isSameCookie, parseSetCookie, removePendingCookies } from '../request/cookies.js';
import type { Outlet } from './outlet.js';

// They describe one call's body, and the response has another.
const OF_A_BODY = /^(content-(type|length|encoding|disposition|range)|transfer-encoding)$/;
// On a route they also describe its own URL, which the batch's is not.
const OF_A_URL = /^(cache-control|expires|etag|last-modified|(content-)?location)$/;

/** Puts the headers of the calls that are kept on the batch's response. */
export class HeaderSender {
  private readonly late = new Set<string>();

  constructor(
    private readonly response: HttpResponse,
    private readonly outlet: Outlet,
  ) {}

  send(call: Call): void {
    const { pendingHeaders, replyHeaders } = call;
    const ofReply = this.outlet.takesReplyHeaders ? Object.entries(replyHeaders ?? {}) : [];
    for (const [name, value] of [...(pendingHeaders?.own ?? []), ...ofReply]) {
      if (!belongsToCall(name.toLowerCase(), call)) this.set(name, value, call);
    }
    for (const [key, cookies] of pendingHeaders?.jars ?? []) {
      if (cookies.size === 0 || this.isTooLate('set-cookie', call)) continue;
      const jar: unknown = Reflect.get(this.response, key);
      if (types.isMap(jar)) cookies.forEach((cookie, name) => jar.set(name, cookie));
      else Reflect.set(this.response, key, cookies);
    }
  }

  /** One line for the batch, since a throttler sets the same headers on every call. */
  reportLateHeaders(): void {
    if (this.late.size === 0) return;
    const list = truncate([...this.late].join(', '), 1000);
    logWarning(
      `These headers were set after the response had begun, and were not sent: ${list}. Send such a call in a batch that is not streamed.`,
    );
  }

  private set(name: string, value: HeaderValue | undefined, call: Call): void {
    if (call.isSent && name === 'set-cookie') return this.replaceCookies(value, call);
    const isNew = name === 'set-cookie' || String(this.response.getHeader(name)) !== String(value);
    if (!isNew || this.isTooLate(name, call)) return;
    if (value === undefined) return void this.response.removeHeader(name);
    try {
      checkHeader(name, value);
      setHeaders(this.response, { [name]: value });
    } catch (error) {
      // Those of a changed copy of a reply have passed no check. The other calls must not pay.
      logError(`${call.label()} has a header that cannot be sent`, error);
    }
  }

  /** Middleware may set one cookie for each of a hundred calls, which no client would read. */
  private replaceCookies(value: HeaderValue | undefined, call: Call): void {
    const linesOf = (header: HeaderValue | undefined): string[] =>
      [header ?? []].flat().map(String);
    const earlier = linesOf(this.response.getHeader('set-cookie'));
    const lines = linesOf(value);
    const cookies = lines.map(parseSetCookie);
    // A plugin writes its pending cookies last, where they would outrank these.
    removePendingCookies(this.response, cookies);
    const isNew = lines.some((line) => !earlier.includes(line));
    if (!isNew || this.isTooLate('set-cookie', call)) return;
    const kept = earlier.filter(
      (line) => !cookies.some((it) => isSameCookie(it, parseSetCookie(line))),
    );
    this.response.removeHeader('set-cookie');
    setHeaders(this.response, { 'set-cookie': [...kept, ...lines] });
  }

  private isTooLate(name: string, { call }: Call): boolean {
    if (!this.outlet.hasBegun && !rawResponse(this.response).headersSent) return false;
    this.late.add(`${name.toLowerCase()} of ${call.service}.${call.action}`);
    return true;
  }
}

function belongsToCall(name: string, { hasFailed, route, isSent }: Call): boolean {
  return (
    OF_A_BODY.test(name) ||
    (hasFailed && isRetryAfter(name)) ||
    ((isSent || !!route) && OF_A_URL.test(name))
  );
}
