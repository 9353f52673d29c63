import type { JsendEnvelope } from '../envelope/wire.js';
import type { JsendActions } from './actions.types.js';
import type { JsendBatch } from './batch.types.js';
import type { JsendClientError } from './errors.js';
import type { Jsonified } from './json.types.js';

type HeaderValues = Readonly<Record<string, string>>;
type QueryValue = string | number | boolean | Date | null | undefined;

/** Options of `createJsendClient`. */
export interface JsendClientOptions {
  /** Goes before every path, with the global prefix if the server has one. */
  baseUrl: string;
  /** Headers for every request, or a function that gives them afresh for each. */
  headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>);
  /** Used in place of the global `fetch`, to send cookies or to set a timeout, say. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** The path of the batch route. Default: `'/batch'`. */
  batchPath?: string;
  /** The most action calls in one request. Default: 100, like the server's. */
  maxCalls?: number;
  /** Resolve each action call as soon as the server has answered it. Default: `false`. */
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
  /** Headers over the client's. Action calls with different headers go in different requests. */
  headers?: HeaderValues;
}

/** Options of a plain request. */
export interface JsendRequestOptions extends JsendCallOptions {
  /** Query parameters. A list repeats its key; `null` and `undefined` are left out. */
  query?: Readonly<Record<string, QueryValue | readonly QueryValue[]>>;
}

/** Options of `request`. */
export interface JsendRawRequestOptions extends JsendRequestOptions {
  /** Forms and binary data go as they are, and any other body as JSON. */
  body?: unknown;
}

/** An answer of any kind, as `request` gives it. */
export interface JsendResponse<Data = unknown> {
  /** The body. Narrow it by `status`. */
  envelope: JsendEnvelope<Data>;
  /** The HTTP status. */
  statusCode: number;
  /** The response's headers. */
  headers: Headers;
}

/** A client of a JSend server. Plain requests and actions give the `data` of a success, or reject. */
export interface JsendClient<Services = unknown> {
  /** Sends a GET request. */
  get<Data = unknown>(path: string, options?: JsendRequestOptions): Promise<Jsonified<Data>>;
  /** Sends a POST request. Forms and binary data go as they are, and any other body as JSON. */
  post<Data = unknown>(
    path: string,
    body?: unknown,
    options?: JsendRequestOptions,
  ): Promise<Jsonified<Data>>;
  /** Sends a PUT request, with a body as for `post`. */
  put<Data = unknown>(
    path: string,
    body?: unknown,
    options?: JsendRequestOptions,
  ): Promise<Jsonified<Data>>;
  /** Sends a PATCH request, with a body as for `post`. */
  patch<Data = unknown>(
    path: string,
    body?: unknown,
    options?: JsendRequestOptions,
  ): Promise<Jsonified<Data>>;
  /** Sends a DELETE request. */
  delete<Data = unknown>(path: string, options?: JsendRequestOptions): Promise<Jsonified<Data>>;
  /** Sends any request, and gives the whole answer without throwing for a fail or an error. */
  request<Data = unknown>(
    method: string,
    path: string,
    options?: JsendRawRequestOptions,
  ): Promise<JsendResponse<Jsonified<Data>>>;
  /** `actions.Service.action(args)`. Calls made in one tick share one `parallel` request. */
  readonly actions: JsendActions<Services>;
  /** Sends these calls as one request, and gives their items without throwing for any of them. */
  batch: JsendBatch<Services>;
}
