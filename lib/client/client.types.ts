import type { JsendEnvelope } from '../core/wire.js';
import type { JsendClientError } from './errors.js';

type HeaderValues = Readonly<Record<string, string>>;
export type ParamValue = string | number | boolean;
export type QueryValue = string | number | boolean | Date | null | undefined;

/** Options of `createJsendClient`. */
export interface JsendClientOptions {
  /** Goes before every path, with the global prefix if the server has one. */
  baseUrl: string;
  /** Headers for every call, or a function that each call runs in its caller's async context. */
  headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>);
  /**
   * Used in place of the global `fetch`, to send cookies or to set a timeout, say. It runs once for
   * a request that calls share, so a visitor's credentials belong in `headers`.
   */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** The path of the batch route. Default: `'/batch'`. */
  batchPath?: string;
  /** The most action calls in one request. Default: 100, like the server's. */
  maxCalls?: number;
  /** Resolve each action call as soon as the server has sent its item. Default: `false`. */
  stream?: boolean;
  /**
   * Asked after each failure, with `attempt` from 1. `true` sends that one call or request again,
   * with fresh `headers`. Unset, nothing is retried.
   */
  retry?: (error: JsendClientError, attempt: number) => boolean | Promise<boolean>;
}

/** Options of any call. */
export interface JsendCallOptions {
  /** Aborting rejects this call with the signal's reason, and leaves other calls alone. */
  signal?: AbortSignal;
  /**
   * Headers that override the client's. Action calls with different headers go in different
   * requests.
   */
  headers?: HeaderValues;
}

/** Options of a plain request. */
export interface JsendRequestOptions extends JsendCallOptions {
  /** Fills each `{name}` in the path, percent-encoded. */
  params?: Readonly<Record<string, ParamValue>>;
  /** Query parameters. A list repeats its key; `null` and `undefined` are left out. */
  query?: Readonly<Record<string, QueryValue | readonly QueryValue[]>>;
}

/** Options of `request`. */
export interface JsendRawRequestOptions extends JsendRequestOptions {
  /** Forms and binary data go as they are, and any other body as JSON. */
  body?: unknown;
}

/** A success, a fail or an error, as `request` returns it. */
export interface JsendResponse<Data = unknown> {
  /** The body. Narrow it by `status`. */
  envelope: JsendEnvelope<Data>;
  /** The HTTP status code. */
  statusCode: number;
  /** The response's headers. */
  headers: Headers;
}
