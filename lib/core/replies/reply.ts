import { DEFAULT_FAIL_STATUS } from '../http/status-codes.js';
import { render } from '../render.js';
import { isObject } from '../support/values.js';
import type { JsendCode, JsendEnvelope, JsendStatus } from '../wire.js';
import { changeFields, type ReplyFields, statusOf } from './reply-fields.js';
import type { JsendReplyOptions } from './reply-options.js';

/** An immutable response that a handler returns. Fails and errors may be thrown too. */
export interface JsendReply<
  Status extends JsendStatus = JsendStatus,
  Data = unknown,
> extends Readonly<JsendReplyOptions> {
  /** The kind of envelope. */
  readonly status: Status;
  /** Sent as `data`. */
  readonly data: Data;
  /** Sent as `message`. */
  readonly message?: string;
  /** Sent as `code`. */
  readonly code?: JsendCode;
  /** Extra top-level keys. */
  readonly optional?: Readonly<Record<string, unknown>>;
  /** Text for the log and `onError`. It is never sent. */
  readonly logMessage?: string;
  /** What led to this, for the log and `onError`. It is never sent. */
  readonly cause?: unknown;
  /** A new reply with other data. */
  withData<NewData>(data: NewData): JsendReply<Status, NewData>;
  /** A new reply with further top-level keys. */
  withOptional(optional: object): JsendReply<Status, Data>;
}

// The brand is a symbol under a string key. So a spread copy keeps it, both builds of this package
// share it, and a client's JSON can never hold it.
const BRAND = Symbol.for('nestjs-jsend:reply');
const DEFAULT_FORMAT = { successCode: false, strict: false, failAsError: false };

export class Reply implements JsendReply {
  readonly jsendReply = BRAND;
  declare readonly status: JsendStatus;
  declare readonly data: unknown;
  declare readonly optional?: JsendReply['optional'];

  constructor({ logMessage, cause, headers, optional, ...sent }: ReplyFields) {
    Object.assign(this, sent, { headers: frozenCopy(headers), optional: frozenCopy(optional) });
    // Not enumerable, so that no serializer can copy them into a response.
    Object.defineProperties(this, { logMessage: { value: logMessage }, cause: { value: cause } });
    Object.freeze(this);
  }

  withData<NewData>(data: NewData): JsendReply<JsendStatus, NewData> {
    return this.changed({ data }) as JsendReply<JsendStatus, NewData>;
  }

  withOptional(optional: object): JsendReply {
    return this.changed({ optional: { ...this.optional, ...optional } });
  }

  /** Makes a reply an envelope where the interceptor does not run, as in `res.json(reply)`. */
  toJSON(): JsendEnvelope {
    return render(this, statusOf(this, DEFAULT_FAIL_STATUS), DEFAULT_FORMAT);
  }

  private changed(changes: Partial<ReplyFields>): JsendReply {
    return new (this.constructor as typeof Reply)(changeFields(this, changes));
  }
}

function frozenCopy<T extends object>(value: T | undefined): T | undefined {
  return value && Object.freeze({ ...value });
}

export function createReply<Status extends JsendStatus, Data>(
  fields: ReplyFields,
): JsendReply<Status, Data> {
  return new Reply(fields) as JsendReply as JsendReply<Status, Data>;
}

/** True for an explicit reply and for a plain copy of one. */
export function isReply(value: unknown): value is ReplyFields {
  return isObject(value) && value.jsendReply === BRAND;
}
