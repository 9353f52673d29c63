import { toJsonData } from './http/raw-body.js';
import { INTERNAL_ERROR_MESSAGE, statusText } from './http/status-codes.js';
import { foreignErrorIn } from './neighbours/foreign-errors.js';
import { changeFields, type ReplyFields } from './replies/reply-fields.js';
import { redactUrls } from './support/redact-urls.js';
import { type Dictionary, isError, isObject, nonEmptyString } from './support/values.js';
import type { JsendCode, JsendEnvelope } from './wire.js';

/** The module options that shape a body. */
export interface EnvelopeFormat {
  readonly successCode: boolean | number;
  readonly strict: boolean;
  readonly failAsError: boolean;
}

export type Body = JsendEnvelope & Dictionary;

/** The app's hooks for one response. Each is told of the envelope as it would be sent. */
export interface EnvelopeHooks {
  message?(envelope: Body): string | undefined;
  optional?(envelope: Body): Dictionary | undefined;
}

/** A field map with this message needs no `fieldMap` key, since clients know it by the message. */
export const VALIDATION_MESSAGE = 'Validation failed';

// Optional keys cannot have these names. The last two would change how the body is serialised.
const RESERVED_KEYS = new Set(['status', 'data', 'message', 'code', 'toJSON', '__proto__']);

// The AWS SDK takes an error's name from the response, where it can be any text.
const CLASS_NAME = /^[A-Z][A-Za-z\d]*$/;

/** The one place where a reply becomes an envelope. */
export function render(
  reply: ReplyFields,
  statusCode: number,
  format: EnvelopeFormat,
  hooks?: EnvelopeHooks,
): Body {
  let body = renderJsendKeys(reply, statusCode, format);
  const message = hooks?.message?.(body);
  if (message !== undefined)
    body = renderJsendKeys(withMessage(reply, message), statusCode, format);
  if (format.strict) return body;
  const keys = hooks?.optional?.(body);
  if (keys) addKeys(body, keys);
  if (!reply.optional) return body;
  addKeys(body, reply.optional);
  if (body.fieldMap === true && body.message === VALIDATION_MESSAGE) delete body.fieldMap;
  return body;
}

/** A failure with no details has its message as `data`, and that copy changes too. */
function withMessage(reply: ReplyFields, message: string): ReplyFields {
  const isCopy =
    reply.status !== 'success' && typeof reply.data === 'string' && reply.data === reply.message;
  return changeFields(reply, isCopy ? { message, data: message } : { message });
}

function renderJsendKeys(reply: ReplyFields, statusCode: number, format: EnvelopeFormat): Body {
  const { status, data = null, message } = reply;
  if (status === 'error' || (status === 'fail' && format.failAsError)) {
    return renderError(reply, statusCode, format);
  }
  if (format.strict) return { status, data };
  if (status === 'fail') {
    const code = reply.code ?? statusCode;
    return message === undefined ? { status, data, code } : { status, data, message, code };
  }
  const body: Body = { status, data };
  if (message !== undefined) body.message = message;
  const { successCode } = format;
  if (successCode !== false) body.code = successCode === true ? statusCode : successCode;
  return body;
}

function renderError(reply: ReplyFields, statusCode: number, format: EnvelopeFormat): Body {
  const code = format.strict ? numericCode(reply.code) : reply.code;
  const message = reply.message || defaultMessage(reply, statusCode);
  const body: Body = { status: 'error', message, code: code ?? statusCode };
  if (reply.data !== undefined) body.data = reply.data;
  return body;
}

function defaultMessage({ status, data }: ReplyFields, statusCode: number): string {
  if (status === 'error') return INTERNAL_ERROR_MESSAGE;
  return nonEmptyString(data) ?? statusText(statusCode);
}

function numericCode(code: JsendCode | undefined): number | undefined {
  if (typeof code !== 'string') return code;
  return /^[1-9]\d{0,14}$/.test(code) ? Number(code) : undefined;
}

function addKeys(body: Body, keys: object): void {
  for (const key of Object.keys(keys)) {
    if (!RESERVED_KEYS.has(key)) body[key] = (keys as Dictionary)[key];
  }
}

/** The JSON text of a body. Throws if JSON cannot carry its data. */
export function serialize(body: Body): string {
  if (body.data !== undefined) body.data = toJsonData(body.data);
  const mayHoldErrors = body.status !== 'success' && Object.values(body).some(isObject);
  return mayHoldErrors ? JSON.stringify(body, withoutErrorInternals) : JSON.stringify(body);
}

/**
 * A caught error often ends up in `data`, and some errors serialise with their stack and
 * credentials.
 */
function withoutErrorInternals(this: Dictionary, key: string, value: unknown): unknown {
  const original = this[key];
  if (!isError(original)) return value;
  if (foreignErrorIn(original))
    return { name: CLASS_NAME.test(original.name) ? original.name : 'Error' };
  if (!isObject(value)) return withoutUrlSecrets(value);
  const entries = Object.entries(value).filter(([name]) => name !== 'stack');
  return Object.fromEntries(entries.map(([name, part]) => [name, withoutUrlSecrets(part)]));
}

function withoutUrlSecrets(value: unknown): unknown {
  return typeof value === 'string' ? redactUrls(value) : value;
}
