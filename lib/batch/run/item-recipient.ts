import { type Body, type EnvelopeFormat, render } from '../../envelope/render.js';
import type { ReplyFields } from '../../envelope/reply-fields.js';
import type { BatchCall } from '../../envelope/wire.js';
import type { Recipient } from '../../answer/responder.js';
import { quote } from '../../support/values.js';
import { BatchErrorCode } from '../batch-error-code.js';
import type { Caller } from './caller.js';
import { retryAfterOf } from './retry-after.js';

/** Renders one call's reply as a batch item. */
export class ItemRecipient implements Recipient {
  constructor(
    readonly call: BatchCall,
    private readonly caller: Caller,
    private readonly format: EnvelopeFormat,
  ) {}

  get request(): unknown {
    return this.caller.request;
  }

  get defaultCode(): string {
    return BatchErrorCode.SERVICE_CALL_ERROR;
  }

  label(): string {
    return `Batch call ${quote(`${this.call.service}.${this.call.action}`)}`;
  }

  render(reply: ReplyFields, statusCode: number): Body {
    const item = render(reply, statusCode, this.format);
    // The id is the client's, and an optional key must not pose as one.
    if (this.call.id !== undefined || reply.optional) item.id = this.call.id;
    if (reply.status === 'success' || this.format.strict) return item;
    item.statusCode = statusCode;
    item.retryAfter = retryAfterOf(reply, statusCode, this.caller.response) ?? item.retryAfter;
    return item;
  }
}
