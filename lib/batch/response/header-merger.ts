import { type HttpResponse, rawResponse, setHeaders } from '../../core/http/messages.js';
import { logError, logWarning } from '../../core/log.js';
import { checkHeader } from '../../core/replies/reply-options.js';
import { truncate } from '../../core/support/values.js';
import type { Call, Outcome } from '../call/call.js';
import { labelOf } from '../call/item.js';
import { isRetryAfter } from '../call/retry-after.js';
import { addToJar } from '../neighbours/fastify-cookie.js';
import type { HeaderValue } from '../request/call-http.js';
import { isSameCookie, parseSetCookie, removePendingCookies } from '../request/cookies.js';
import type { ItemWriter } from './item-writer.js';

// These headers describe one call's body, not the body of the batch's response.
const OF_A_BODY =
  /^(content-(type|length|encoding|disposition|range|md5)|((content|repr)-)?digest|transfer-encoding)$/;
// These headers describe a route's own URL or its caching, and the batch has another URL.
const OF_A_URL =
  /^((.+-)?cache-(control|tag)|(surrogate|edge)-.+|(x-accel-)?expires|age|pragma|etag|last-modified|accept-ranges|link|refresh|(content-)?location)$/;

/** Copies the headers that calls have set to the batch's response. */
export class HeaderMerger {
  private readonly late = new Set<string>();

  constructor(
    private readonly response: HttpResponse,
    private readonly writer: ItemWriter,
  ) {}

  add(call: Call, { item: { hasFailed }, headers }: Outcome): void {
    if (!headers) return;
    const { own, ofReply, jars } = headers;
    const hasOwnUrl = call.hasSubRequest || call.action?.route !== undefined;
    const belongsToCall = (name: string): boolean =>
      OF_A_BODY.test(name) ||
      (hasFailed && isRetryAfter(name)) ||
      (hasOwnUrl && OF_A_URL.test(name));
    for (const [name, value] of this.writer.takesReplyHeaders ? [...own, ...ofReply] : own) {
      try {
        if (!belongsToCall(name.toLowerCase())) this.set(name, value, call);
      } catch (error) {
        // A modified copy of a reply has unchecked headers. A bad one must not fail other calls.
        logError(`${labelOf(call.input)} has a header that cannot be sent`, error);
      }
    }
    for (const [key, cookies] of jars) {
      if (cookies.size > 0 && !this.isTooLate('set-cookie', call))
        addToJar(this.response, key, cookies);
    }
  }

  /** Logs one warning for the batch, since a throttler sets the same headers on every call. */
  reportLateHeaders(): void {
    if (this.late.size === 0) return;
    const list = truncate([...this.late].join(', '), 1000);
    logWarning(
      `These headers were set after the response had begun, and were not sent: ${list}. Send such a call in a batch that is not streamed.`,
    );
  }

  private set(name: string, value: HeaderValue | undefined, call: Call): void {
    if (value !== undefined) checkHeader(name, value);
    if (call.hasSubRequest && name === 'set-cookie') return this.replaceCookies(value, call);
    const isNew = name === 'set-cookie' || String(this.response.getHeader(name)) !== String(value);
    if (!isNew || this.isTooLate(name, call)) return;
    if (value === undefined) this.response.removeHeader(name);
    else setHeaders(this.response, { [name]: value });
  }

  /**
   * Keeps only a cookie's latest value. Middleware may set the same cookie in every sub-request,
   * which would make the headers too large for a client.
   */
  private replaceCookies(value: HeaderValue | undefined, call: Call): void {
    const linesOf = (header: HeaderValue | undefined): string[] =>
      [header ?? []].flat().map(String);
    const earlier = linesOf(this.response.getHeader('set-cookie'));
    const lines = linesOf(value);
    const cookies = lines.map(parseSetCookie);
    // A cookie plugin writes its pending cookies last, so they would override the call's cookies.
    removePendingCookies(this.response, cookies);
    const isNew = lines.some((line) => !earlier.includes(line));
    if (!isNew || this.isTooLate('set-cookie', call)) return;
    const kept = earlier.filter(
      (line) => !cookies.some((it) => isSameCookie(it, parseSetCookie(line))),
    );
    this.response.removeHeader('set-cookie');
    // Older versions of Fastify do not remove a header that middleware set on Node's response.
    rawResponse(this.response).removeHeader('set-cookie');
    setHeaders(this.response, { 'set-cookie': [...kept, ...lines] });
  }

  private isTooLate(name: string, { input }: Call): boolean {
    if (!this.writer.hasBegun && !rawResponse(this.response).headersSent) return false;
    this.late.add(`${name.toLowerCase()} of ${input.service}.${input.action}`);
    return true;
  }
}
