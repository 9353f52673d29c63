import { toJsonData } from './http/raw-body.js';
import { INTERNAL_ERROR_MESSAGE, statusText } from './http/status-codes.js';
import { isOutgoingError } from './neighbours/outgoing-errors.js';
import type { ReplyFields } from './replies/reply-fields.js';
import { redactUrls } from './support/redact-urls.js';
import { type Dictionary, isError, isObject, nonEmptyString } from './support/values.js';
import type { JsendCode, JsendEnvelope, JsendStatus } from './wire.js';

/** The module options that shape a body. */
export interface EnvelopeFormat {
  readonly successCode: boolean;
  readonly strict: boolean;
  readonly failAsError: boolean;
}

export type Body = JsendEnvelope & Dictionary;

/** Returns the keys that the app adds to an envelope of this kind and status code. */
export type SharedKeys = (status: JsendStatus, statusCode: number) => Dictionary | undefined;

// Optional keys cannot have these names. The last two would change how the body is serialised.
const RESERVED_KEYS = new Set(['status', 'data', 'message', 'code', 'toJSON', '__proto__']);

// The AWS SDK takes an error's name from the response, where it can be any text.
const CLASS_NAME = /^[A-Z][A-Za-z\d]*$/;

/** The one place where a reply becomes an envelope. */
export function render(
  reply: ReplyFields,
  statusCode: number,
  format: EnvelopeFormat,
  sharedKeys?: SharedKeys,
): Body {
  const body = renderJsendKeys(reply, statusCode, format);
  if (format.strict) return body;
  const keys = sharedKeys?.(body.status, statusCode);
  if (keys) addKeys(body, keys);
  if (reply.optional) addKeys(body, reply.optional);
  return body;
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
  if (format.successCode) body.code = statusCode;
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
  if (isOutgoingError(original))
    return { name: CLASS_NAME.test(original.name) ? original.name : 'Error' };
  if (!isObject(value)) return withoutUrlSecrets(value);
  const entries = Object.entries(value).filter(([name]) => name !== 'stack');
  return Object.fromEntries(entries.map(([name, part]) => [name, withoutUrlSecrets(part)]));
}

function withoutUrlSecrets(value: unknown): unknown {
  return typeof value === 'string' ? redactUrls(value) : value;
}
