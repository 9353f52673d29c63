import { validateHeaderName, validateHeaderValue } from 'node:http';
import { asCode, isBodiless } from '../http/status-codes.js';
import {
  anInteger,
  anObject,
  anything,
  aString,
  checkOptions,
  oneOf,
  type OptionRules,
  rule,
} from '../support/option-rules.js';
import type { JsendCode, JsendStatus } from '../wire.js';

/** Options that every kind of reply takes. */
export interface JsendReplyOptions {
  /** The HTTP status. */
  statusCode?: number;
  /** Response headers to set. */
  headers?: Readonly<Record<string, string | number | readonly string[]>>;
  /** Extra top-level keys. They cannot replace `status`, `data`, `message` or `code`. */
  optional?: object;
}

/** Options of `Jsend.success`. */
export interface JsendSuccessOptions extends JsendReplyOptions {
  /** Sent as `message`. */
  message?: string;
}

/** Options that fails and errors share. */
export interface JsendFailureOptions extends JsendReplyOptions {
  /** Sent as `code`. One from 400 to 599 is also the HTTP status, unless `statusCode` is given. */
  code?: JsendCode;
  /** Text for the log and `onError`. It is never sent. */
  logMessage?: string;
  /** What led to this, for the log and `onError`. It is never sent. */
  cause?: unknown;
}

/** Options of `Jsend.fail` and `JsendFailException`. */
export interface JsendFailOptions extends JsendFailureOptions {
  /** Sent as `message`. */
  message?: string;
}

/** Options of `Jsend.error` and `JsendErrorException`. */
export interface JsendErrorOptions<Data = unknown> extends JsendFailureOptions {
  /** Sent as `data`; `null` is sent too. Left out, the key is absent. */
  data?: Data;
}

/** A reply written as a plain object, for `defineResponses` and `Jsend.from`. */
export type JsendEntry =
  | (JsendSuccessOptions & { status: 'success'; data?: unknown })
  | (JsendFailOptions & { status: 'fail'; data?: unknown })
  | (JsendErrorOptions & { status: 'error'; message: string });

export const aCode = rule('a number or a non-empty string', (code) => asCode(code) !== undefined);
export const aReplyKind = oneOf('success', 'fail', 'error');
export const aStatus = anInteger(200, 599);
export const aFailureStatus = rule(
  `${aStatus.expected} that allows a body`,
  (value) => aStatus.accepts(value) && !isBodiless(value as number),
);

const success: OptionRules<JsendSuccessOptions> = {
  message: aString,
  statusCode: aStatus,
  headers: anObject,
  optional: anObject,
};
const failure: OptionRules<JsendFailureOptions> = {
  code: aCode,
  statusCode: aFailureStatus,
  headers: anObject,
  optional: anObject,
  logMessage: aString,
  cause: anything,
};
const RULES = {
  success,
  fail: { message: aString, ...failure },
  error: { data: anything, ...failure },
};

export function checkReplyOptions(
  owner: string,
  status: JsendStatus,
  options: JsendReplyOptions,
): void {
  checkOptions(owner, options, RULES[status]);
  // Fastify finds a bad header only while writing, when it is too late to send an envelope.
  for (const [name, value] of Object.entries(options.headers ?? {})) checkHeader(name, value);
}

export function checkHeader(name: string, value: unknown): void {
  validateHeaderName(name);
  for (const line of [value].flat()) validateHeaderValue(name, line as string);
}

export function isValidHeader(name: string, value: unknown): boolean {
  try {
    checkHeader(name, value);
    return true;
  } catch {
    return false;
  }
}
