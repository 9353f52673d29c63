import { toJsonData } from '../../core/http/raw-body.js';
import { type Body, render } from '../../core/render.js';
import type { ReplyFields } from '../../core/replies/reply-fields.js';
import type { PreparedResponse, Responder, ResponseTarget } from '../../core/responder.js';
import { quote } from '../../core/support/values.js';
import { BatchErrorCode } from '../batch-error-code.js';
import type { CallHeaders } from '../request/call-http.js';
import type { AppSettings } from '../settings.js';
import type { BatchCall } from '../wire.js';
import { responseTooLarge } from './errors.js';
import { retryAfterIn } from './retry-after.js';

/** What the client is told of one call. */
export interface Item {
  readonly json: string;
  readonly statusCode: number;
  readonly hasFailed: boolean;
  /** On a failure: what was thrown, or else the reply. */
  readonly cause?: unknown;
  /** Those that the reply names. */
  readonly headers?: ReplyFields['headers'];
}

/** The call that an item is for. */
export interface ItemSubject {
  readonly input: BatchCall;
  /** As the client sent it, whatever a guard does to `input`. */
  readonly id: BatchCall['id'];
  readonly request: unknown;
  readonly responseHeaders?: CallHeaders;
  readonly origin: { readonly request: unknown };
}

export function labelOf({ service, action }: BatchCall): string {
  return `Batch call ${quote(`${service}.${action}`)}`;
}

/** Turns results and exceptions into items, and reports them as a route's are. */
export class ItemFactory {
  /** `admits` says whether there is room for an item. One that has none becomes an error. */
  constructor(
    private readonly settings: AppSettings,
    private readonly responder: Responder,
    private readonly admits: (json: string) => boolean,
  ) {}

  /** For a result that needs nothing but the envelope. Throws if JSON cannot carry it. */
  ofData(call: ItemSubject, data: unknown): Item {
    if (call.id !== undefined) return this.ofReply(call, { status: 'success', data });
    const json = serializeSuccess(data);
    return this.admits(json) ? { json, statusCode: 200, hasFailed: false } : this.tooLarge(call);
  }

  ofReply(call: ItemSubject, reply: ReplyFields): Item {
    return this.ifItFits(call, this.responder.respond(reply, this.targetOf(call)));
  }

  ofException(call: ItemSubject, exception: unknown): Item {
    return this.ifItFits(call, this.responder.respondToException(exception, this.targetOf(call)));
  }

  /** For a reply of the package's own, which needs no reporting and is never too large. */
  ofRefusal(call: ItemSubject, reply: ReplyFields): Item {
    return toItem(this.responder.prepare(reply, this.targetOf(call)));
  }

  /** For a route's response, `text`, which the route has reported already. */
  ofEnvelope(call: ItemSubject, envelope: Body, text: string, statusCode: number): Item {
    const { status, data, message, code } = envelope as ReplyFields;
    const needsNoKeys = status === 'success' && call.id === undefined && !('id' in envelope);
    // A streamed item has to be one line.
    const isItem = needsNoKeys && /^\{.*\}$/.test(text);
    const json = isItem ? text : JSON.stringify(this.addKeys(call, envelope, statusCode));
    const reply = { status, data, message, code, statusCode };
    return this.ifItFits(call, { json, statusCode, reply });
  }

  tooLarge(call: ItemSubject): Item {
    const reply = responseTooLarge(this.settings.batch.maxResponseBytes);
    return toItem(this.responder.respond(reply, this.targetOf(call)));
  }

  /** For a fault in making another item. */
  ofFault(call: ItemSubject, fault: unknown): Item {
    return this.ofException(untouched(call), fault);
  }

  /** Reports an exception that is not this call's alone, and gives its reply. */
  report(call: ItemSubject, exception: unknown, label: string): ReplyFields {
    const target = {
      ...this.targetOf(untouched(call)),
      errorContext: undefined,
      label: () => label,
    };
    return this.responder.respondToException(exception, target).reply;
  }

  private ifItFits(call: ItemSubject, response: PreparedResponse): Item {
    if (this.admits(response.json)) return toItem(response);
    // The call did run, so a cookie that it set still counts.
    return { ...this.tooLarge(call), headers: response.reply.headers };
  }

  private targetOf(call: ItemSubject): ResponseTarget {
    return {
      // Only `onError` looks at the request, and a view of it is not made for nothing.
      request: this.settings.onError && call.request,
      errorContext: { call: call.input },
      defaultCode: BatchErrorCode.SERVICE_CALL_ERROR,
      label: () => labelOf(call.input),
      render: (reply, statusCode) =>
        this.addKeys(call, render(reply, statusCode, this.settings), statusCode, reply.headers),
    };
  }

  private addKeys(
    call: ItemSubject,
    body: Body,
    statusCode: number,
    replyHeaders: ReplyFields['headers'] = {},
  ): Body {
    // The id is the client's, and an optional key must not pose as one.
    if (call.id !== undefined || 'id' in body) body.id = call.id;
    if (body.status === 'success' || this.settings.strict) return body;
    body.statusCode = statusCode;
    body.retryAfter =
      retryAfterIn(Object.entries(replyHeaders)) ??
      retryAfterIn(call.responseHeaders?.own ?? []) ??
      body.retryAfter;
    return body;
  }
}

/** The call without its request and headers, which its code may have made unreadable. */
function untouched({ input, id, origin }: ItemSubject): ItemSubject {
  return { input, id, origin, request: origin.request };
}

function toItem({ json, reply, exception, statusCode }: PreparedResponse): Item {
  const hasFailed = reply.status !== 'success';
  const cause = hasFailed ? (exception ?? reply) : undefined;
  return { json, statusCode, hasFailed, cause, headers: reply.headers };
}

/** The text of a success that has no other keys, as most batch items are. It is much quicker made. */
function serializeSuccess(data: unknown): string {
  const text = Number.isFinite(data) ? String(data) : JSON.stringify(toJsonData(data));
  return `{"status":"success","data":${text ?? 'null'}}`;
}
