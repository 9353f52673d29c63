import type { JsendCode, JsendError, JsendFail } from '../core/wire.js';

/** A `fail` or an `error` from the server. */
export abstract class JsendResponseError<Data> extends Error {
  /** The HTTP status code. For a batch call, the status code that it would have had on a route. */
  readonly statusCode: number;
  /** The envelope's `code`, if it has one. */
  readonly code: JsendCode | undefined;
  /** The envelope's `data`. */
  readonly data: Data;
  /** The whole envelope or batch item, with keys such as `retryAfter`. */
  readonly body: (JsendFail | JsendError) & Record<string, unknown>;
  /** The response's headers, or for a batch call those of its batch. */
  readonly headers: Headers;

  constructor(body: JsendFail | JsendError, statusCode: number, headers: Headers = new Headers()) {
    const message = [body.message, body.data].find((text) => text && typeof text === 'string');
    super((message as string | undefined) ?? 'The request failed.');
    this.statusCode = statusCode;
    this.code = body.code;
    this.data = body.data as Data;
    this.body = body as typeof this.body;
    this.headers = headers;
  }
}

/** The server refused the request: it responded with a `fail`. */
export class JsendFailError<Data = unknown> extends JsendResponseError<Data> {
  override readonly name = 'JsendFailError';
}

/** The server could not process the request: it responded with an `error`. */
export class JsendServerError<Data = unknown> extends JsendResponseError<Data> {
  override readonly name = 'JsendServerError';
}

/** No response came, or it was not JSend. `cause` holds the error of `fetch` or the parser. */
export class JsendTransportError extends Error {
  override readonly name = 'JsendTransportError';
  /** The HTTP status code, if a response came. */
  readonly statusCode: number | undefined;
  /** The text of the response, if it could be read. */
  readonly body: string | undefined;
  /** The response's headers, if a response came. */
  readonly headers: Headers | undefined;

  constructor(
    message: string,
    details: { statusCode?: number; body?: string; headers?: Headers; cause?: unknown } = {},
  ) {
    super(message, details);
    this.statusCode = details.statusCode;
    this.body = details.body;
    this.headers = details.headers;
  }
}

/** Any failure that the client reports. Narrow it by `name` or with `instanceof`. */
export type JsendClientError = JsendFailError | JsendServerError | JsendTransportError;
