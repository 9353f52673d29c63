import type { PreparedResponse, ResponseTarget } from '../response/responder.js';
import { serializeSuccess } from '../response/serialize.js';
import { type Body, render } from '../envelope/render.js';
import type { ReplyFields } from '../envelope/reply-fields.js';
import type { BatchCall } from '../envelope/wire.js';
import { quote } from '../support/values.js';
import { BatchErrorCode } from '../envelope/batch-error-code.js';
import type { CallHeaders } from '../isolation/views/pending-headers.js';
import type { ReceivedCall } from '../batch/parse/batch-body.js';
import { responseTooLarge } from '../batch/refusals.js';
import { type Cookie, fromPendingCookie, parseSetCookie } from '../isolation/cookies.js';
import type { Batch } from '../batch/batch.js';
import type { Round } from '../batch/schedule/round.js';
import { retryAfterIn } from './retry-after.js';

/** The outcome of a call: how a reply or an exception becomes its item, and what goes with that. */
export abstract class CallItem implements ResponseTarget {
  readonly batch: Batch;
  /** With their `refs` filled in, once the call has started. */
  args: unknown;
  /** The text of the item. Empty until there is one, and once it has been sent. */
  json = '';
  hasFailed = false;
  statusCode = 200;
  /** On a failure: what was thrown, or else the reply. */
  cause: unknown = undefined;
  replyHeaders: ReplyFields['headers'] = undefined;
  protected keepsHeaders = true;
  private shown: BatchCall | undefined = undefined;

  constructor(
    readonly received: ReceivedCall,
    readonly round: Round,
  ) {
    this.batch = round.batch;
    this.args = received.args;
  }

  /** The call as the app's guards and hooks see it. One of them may replace its `args`. */
  get call(): BatchCall {
    if (this.shown) return this.shown;
    const { service = '', action = '', id } = this.received;
    const { args } = this;
    return (this.shown =
      id === undefined ? { service, action, args } : { service, action, args, id });
  }

  get currentArgs(): unknown {
    return (this.shown ?? this).args;
  }

  abstract get request(): unknown;
  /** What the call has set on its response, if it has looked at that. */
  abstract get pendingHeaders(): CallHeaders | undefined;

  get defaultCode(): string {
    return BatchErrorCode.SERVICE_CALL_ERROR;
  }

  get hasHeaders(): boolean {
    return this.keepsHeaders && (this.replyHeaders ?? this.pendingHeaders) !== undefined;
  }

  label(): string {
    return `Batch call ${quote(`${this.call.service}.${this.call.action}`)}`;
  }

  render(reply: ReplyFields, statusCode: number): Body {
    const envelope = render(reply, statusCode, this.batch.runtime.settings);
    return this.toItem(envelope, statusCode, reply.headers);
  }

  /** For the reply that a response stands for. */
  takeReply(reply: ReplyFields): void {
    this.setReply(reply);
  }

  /** For a response that is an envelope, which the route has reported already. */
  takeEnvelope(envelope: Body, text: string, statusCode: number): void {
    const isSuccess = envelope.status === 'success';
    const needsNoKeys = isSuccess && this.received.id === undefined && !('id' in envelope);
    // A streamed item has to be one line.
    const isItem = needsNoKeys && /^\{.*\}$/.test(text);
    const json = isItem ? text : JSON.stringify(this.toItem(envelope, statusCode, undefined));
    const { status, data, message, code } = envelope as ReplyFields;
    this.keepIfItFits({ json, statusCode, reply: { status, data, message, code, statusCode } });
  }

  private toItem(item: Body, statusCode: number, headers: ReplyFields['headers']): Body {
    // The id is the client's, and an optional key must not pose as one.
    if (this.received.id !== undefined || 'id' in item) item.id = this.received.id;
    if (item.status === 'success' || this.batch.runtime.settings.strict) return item;
    item.statusCode = statusCode;
    item.retryAfter =
      retryAfterIn(Object.entries(headers ?? {})) ??
      retryAfterIn(this.pendingHeaders?.own ?? []) ??
      item.retryAfter;
    return item;
  }

  /** The cookies that reach the client from this call. */
  cookies(): Cookie[] {
    if (!this.hasHeaders) return [];
    const { own = [], jars = [] } = this.pendingHeaders ?? {};
    const lines = [...own, ...Object.entries(this.replyHeaders ?? {})]
      .filter(([name]) => name.toLowerCase() === 'set-cookie')
      .flatMap(([, value]) => value ?? []);
    const pending = [...jars].flatMap(([, jar]) => [...jar.values()]);
    return [...lines.map(String).map(parseSetCookie), ...pending.flatMap(fromPendingCookie)];
  }

  /** Gives the item away, so that a streamed batch does not hold it. */
  takeItem(): string {
    const { json } = this;
    this.json = '';
    this.cause = undefined;
    return json;
  }

  /** Logs an exception that is not this call's alone, under another label, and gives its reply. */
  report(exception: unknown, label: string): ReplyFields {
    return this.batch.runtime.responder.respondToException(exception, {
      request: this.batch.caller.request,
      defaultCode: this.defaultCode,
      label: () => label,
      render: (reply, statusCode) => this.render(reply, statusCode),
    }).reply;
  }

  /** For a reply of the dispatcher's own, which needs no reporting and is never too large. */
  protected setRefusal(reply: ReplyFields): void {
    this.keep(this.batch.runtime.responder.prepare(reply, this));
  }

  /** For a result that needs nothing but the envelope. Throws if JSON cannot carry it. */
  protected setData(data: unknown): void {
    const json = serializeSuccess(data);
    if (this.round.admits(json)) this.json = json;
    else this.setTooLarge();
  }

  protected setReply(reply: ReplyFields): void {
    this.keepIfItFits(this.batch.runtime.responder.respond(reply, this));
  }

  protected setException(exception: unknown): void {
    this.keepIfItFits(this.batch.runtime.responder.respondToException(exception, this));
  }

  private keepIfItFits(answer: PreparedResponse): void {
    if (this.round.admits(answer.json)) return this.keep(answer);
    this.setTooLarge();
    // The call did run, so a cookie that it set still counts.
    this.replyHeaders = answer.reply.headers;
  }

  protected setTooLarge(): void {
    const { runtime, limits } = this.batch;
    this.keep(runtime.responder.respond(responseTooLarge(limits.maxResponseBytes), this));
  }

  private keep({ json, reply, exception, statusCode }: PreparedResponse): void {
    this.statusCode = statusCode;
    this.json = json;
    this.hasFailed = reply.status !== 'success';
    this.cause = this.hasFailed ? (exception ?? reply) : undefined;
    this.replyHeaders = reply.headers;
  }
}
