import { VALIDATION_MESSAGE } from '../render.js';
import { changeFields, type ReplyFields } from '../replies/reply-fields.js';
import {
  checkReplyOptions,
  type JsendErrorOptions,
  type JsendFailOptions,
  type JsendFailureOptions,
} from '../replies/reply-options.js';
import { isObject } from '../support/values.js';
import type { JsendCode } from '../wire.js';
import { failOptionsOf } from './fail.decorator.js';

const BRAND = Symbol.for('nestjs-jsend:exception');
// The message of an exception that was given none. It is not the app's text, so it is not sent.
const UNSENT_MESSAGE = 'The request was refused.';

/** What `JsendFailException` and `JsendErrorException` share. */
export abstract class JsendException<Data> extends Error {
  /** The kind of envelope. */
  abstract readonly status: 'fail' | 'error';
  /** Sent as `data`. */
  readonly data: Data;
  /** Sent as `code`. */
  readonly code?: JsendCode;
  /** The HTTP status, if one was given. */
  readonly statusCode?: number;
  /** Response headers to set. */
  readonly headers?: JsendFailureOptions['headers'];
  /** Extra top-level keys. */
  readonly optional?: JsendFailureOptions['optional'];
  /** Text for the log and `onError`. It is never sent. */
  readonly logMessage?: string;

  protected constructor(message: string, data: Data, options: JsendFailureOptions) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    this.name = new.target.name;
    this.data = data;
    this.code = options.code;
    this.statusCode = options.statusCode;
    this.headers = options.headers;
    this.optional = options.optional;
    Object.defineProperty(this, 'logMessage', {
      value: options.logMessage,
      writable: true,
      configurable: true,
    });
    Object.defineProperty(this, BRAND, { value: true });
  }
}

/** `Jsend.fail` as a real `Error`, with a stack. */
export class JsendFailException<Data = unknown> extends JsendException<Data> {
  /** The kind of envelope. */
  readonly status = 'fail';

  constructor(data: Data, options: JsendFailOptions = {}) {
    checkReplyOptions('JsendFailException', 'fail', options);
    super(options.message ?? UNSENT_MESSAGE, data, options);
  }
}

/**
 * `Jsend.error` as a real `Error`, with a stack. Its message is sent whatever `exposeErrors` says.
 */
export class JsendErrorException<Data = unknown> extends JsendException<Data | undefined> {
  /** The kind of envelope. */
  readonly status = 'error';

  constructor(message: string, options: JsendErrorOptions<Data> = {}) {
    checkReplyOptions('JsendErrorException', 'error', options);
    super(message, options.data, options);
  }
}

/** Reads the properties only once the exception is thrown, because a subclass may set its own. */
export function jsendExceptionReply(candidate: object): ReplyFields | undefined {
  if (!(BRAND in candidate)) return undefined;
  const exception = candidate as unknown as JsendException<unknown>;
  const marked = failOptionsOf(exception);
  return changeFields(exception, {
    message: exception.message === UNSENT_MESSAGE ? undefined : exception.message,
    code: exception.code ?? marked?.code,
    statusCode: exception.statusCode ?? marked?.statusCode,
  });
}

/** Under this key, an exception of any class may hold the reply that it is sent as. */
export const ATTACHED_REPLY = Symbol.for('nestjs-jsend:validation-reply');

export function attachedReplyOf(exception: unknown): ReplyFields | undefined {
  return isObject(exception) ? (exception[ATTACHED_REPLY] as ReplyFields | undefined) : undefined;
}

/** Flags an exception whose `data` holds messages by field, which are sent as a field map. */
export const HAS_FIELDS = Symbol.for('nestjs-jsend:has-fields');

/** The reply for a field map, whether a pipe or a service has found the mistakes. */
export function fieldMapReply(reply: ReplyFields, fields: unknown): ReplyFields {
  const { message = VALIDATION_MESSAGE, optional } = reply;
  return changeFields(reply, { data: fields, message, optional: { ...optional, fieldMap: true } });
}
