import { messageHook } from '../../core/hooks.js';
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

/** The serialised result of one call. */
export interface Item {
  readonly json: string;
  readonly statusCode: number;
  readonly hasFailed: boolean;
  /** On a failure: what was thrown, or else the reply. */
  readonly cause?: unknown;
  /** On a failure that is no refusal: the reply, which `strict` and `failAsError` hide. */
  readonly failure?: ReplyFields;
  /** The headers that the reply sets. */
  readonly headers?: ReplyFields['headers'];
}

/** The call that an item is for. */
export interface ItemSubject {
  readonly input: BatchCall;
  /** The id as the client sent it, even if a guard changes `input`. */
  readonly id: BatchCall['id'];
  readonly request: unknown;
  readonly responseHeaders?: CallHeaders;
  readonly transaction?: object;
  readonly origin: { readonly request: unknown };
}

export function labelOf({ service, action }: BatchCall): string {
  return `Batch call ${quote(`${service}.${action}`)}`;
}

/** Turns results and exceptions into items, and reports failures as a route would. */
export class ItemFactory {
  /** `admits` returns whether the batch has room for an item. If not, the item becomes an error. */
  constructor(
    private readonly settings: AppSettings,
    private readonly responder: Responder,
    private readonly admits: (json: string) => boolean,
  ) {}

  /** For a plain result. Throws if the result cannot be serialised. */
  ofData(call: ItemSubject, data: unknown): Item {
    const { settings } = this;
    const hasMoreKeys =
      call.id !== undefined || settings.successCode !== false || settings.message !== undefined;
    if (hasMoreKeys) return this.ofReply(call, { status: 'success', data });
    const json = serializeSuccess(data);
    return this.admits(json) ? { json, statusCode: 200, hasFailed: false } : this.tooLarge(call);
  }

  ofReply(call: ItemSubject, reply: ReplyFields): Item {
    return this.ifItFits(call, this.responder.respond(reply, this.targetOf(call)));
  }

  ofException(call: ItemSubject, exception: unknown): Item {
    return this.ifItFits(call, this.responder.respondToException(exception, this.targetOf(call)));
  }

  /** For a reply that this library made. It is not reported, and skips the size limit. */
  ofRefusal(call: ItemSubject, reply: ReplyFields): Item {
    return { ...toItem(this.responder.prepare(reply, this.targetOf(call))), failure: undefined };
  }

  /** For an envelope that a route sent as `text`. The route has already reported any failure. */
  ofEnvelope(call: ItemSubject, envelope: Body, text: string, statusCode: number): Item {
    const { status, data, message, code } = envelope as ReplyFields;
    const needsNoKeys = status === 'success' && call.id === undefined && !('id' in envelope);
    // The text is reused only if it is one line, as a streamed item must be.
    const isItem = needsNoKeys && /^\{.*\}$/.test(text);
    const json = isItem ? text : JSON.stringify(this.addKeys(call, envelope, statusCode));
    const reply = { status, data, message, code, statusCode };
    return this.ifItFits(call, { json, statusCode, reply });
  }

  tooLarge(call: ItemSubject): Item {
    const reply = responseTooLarge(this.settings.batch.maxResponseBytes);
    return toItem(this.responder.respond(reply, this.targetOf(call)));
  }

  /** For an exception thrown while the call's item was being made. */
  ofFault(call: ItemSubject, fault: unknown): Item {
    return this.ofException(untouched(call), fault);
  }

  /** Reports an exception of the whole batch, such as a failed commit, and returns its reply. */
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
    const { settings } = this;
    return {
      // Reading `call.request` creates a proxy, and only `onError` needs the request.
      request: settings.onError && call.request,
      errorContext: { call: call.input },
      defaultCode: BatchErrorCode.SERVICE_CALL_ERROR,
      label: () => labelOf(call.input),
      failsOnThrow: call.transaction !== undefined,
      render: (reply, statusCode, exception) => {
        const subject = settings.message && { request: call.request, reply, statusCode, exception };
        const hooks = subject && { message: messageHook(settings, subject) };
        return this.addKeys(
          call,
          render(reply, statusCode, settings, hooks),
          statusCode,
          reply.headers,
        );
      },
    };
  }

  private addKeys(
    call: ItemSubject,
    body: Body,
    statusCode: number,
    replyHeaders: ReplyFields['headers'] = {},
  ): Body {
    // Only the client sets an item's `id`, so any other `id` in the envelope is overwritten.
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

/** The call without its own request and headers, which app code may have made unreadable. */
function untouched({ input, id, origin }: ItemSubject): ItemSubject {
  return { input, id, origin, request: origin.request };
}

function toItem({ json, reply, exception, statusCode }: PreparedResponse): Item {
  const hasFailed = reply.status !== 'success';
  const cause = hasFailed ? (exception ?? reply) : undefined;
  const failure = hasFailed ? reply : undefined;
  return { json, statusCode, hasFailed, cause, failure, headers: reply.headers };
}

/** A fast path for a success with no other keys, which most items are. */
function serializeSuccess(data: unknown): string {
  const text = Number.isFinite(data) ? String(data) : JSON.stringify(toJsonData(data));
  return `{"status":"success","data":${text ?? 'null'}}`;
}
