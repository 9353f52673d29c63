// The envelope as it travels over HTTP. The client and the matchers share this file, so it imports
// nothing.

/** The three kinds of JSend envelope. */
export type JsendStatus = 'success' | 'fail' | 'error';

/** Identifies a failure: the application's own code, or else the HTTP status. */
export type JsendCode = number | string;

/** The request worked. */
export interface JsendSuccess<Data = unknown> {
  /** The kind of envelope. */
  status: 'success';
  /** The result; `null` when there is none. */
  data: Data;
  /** Present when an explicit reply gave one. */
  message?: string;
  /** The HTTP status, under the `successCode` option. */
  code?: number;
}

/** The request was refused because of something the client sent. */
export interface JsendFail<Data = unknown> {
  /** The kind of envelope. */
  status: 'fail';
  /** Why it was refused: a message, a field map or the application's own details. */
  data: Data;
  /** A summary for people. */
  message?: string;
  /** Absent under the `strict` option. */
  code?: JsendCode;
}

/** The server could not process the request. */
export interface JsendError<Data = unknown> {
  /** The kind of envelope. */
  status: 'error';
  /** A summary for people. */
  message: string;
  /** Always a number under the `strict` option. */
  code?: JsendCode;
  /** Further details, if any. */
  data?: Data;
}

/** Any JSend body. Narrow it by `status`. */
export type JsendEnvelope<Data = unknown> = JsendSuccess<Data> | JsendFail | JsendError;

/** Whether a parsed body has the keys that JSend requires of its `status`. */
export function isJsend(value: unknown): value is JsendEnvelope {
  if (typeof value !== 'object' || value === null) return false;
  const { status, data, message } = value as Record<string, unknown>;
  if (status === 'error') return typeof message === 'string';
  return (status === 'success' || status === 'fail') && data !== undefined;
}
