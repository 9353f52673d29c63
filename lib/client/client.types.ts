import type { JsendEnvelope } from '../core/wire.js';
import type { JsendClientError } from './errors.js';

type HeaderValues = Readonly<Record<string, string>>;
// Node's own `RequestInit` lacks `cache` in some versions.
type FetchOptions = RequestInit & {
  cache?: 'default' | 'force-cache' | 'no-cache' | 'no-store' | 'only-if-cached' | 'reload';
};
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
  /**
   * More options for `fetch`, such as `cache`. The client sets `method`, `body`, `headers` and
   * `signal` itself. Action calls with a different `init` go in different requests.
   */
  init?: FetchOptions;
}

/** Apart from `JsendRequestOptions`, so that options of that type never change a result's type. */
export interface MaybeRaw {
  /** Resolve to the unread `Response` of a 2xx or a 304, for a download. A failure rejects. */
  raw?: boolean;
}

/** Options of a plain request. */
export interface JsendRequestOptions extends JsendCallOptions {
  /** Fills each `{name}` in the path, percent-encoded. */
  params?: Readonly<Record<string, ParamValue>>;
  /**
   * Query parameters. A list repeats its key, and an object is sent as `filter[size][min]=2`.
   * `null` and `undefined` are left out.
   */
  query?: Readonly<Record<string, QueryValue | object>>;
}

/** Options of `request`. */
export interface JsendRawRequestOptions extends JsendRequestOptions {
  /** The body, which is sent as `post` sends it. */
  body?: unknown;
}

/** A success, a fail or an error, as `request` returns it. */
export interface JsendResponse<Data = unknown> {
  /** The body. Narrow it by `status`. For a HEAD, a 204 or a 304, it follows the status code. */
  envelope: JsendEnvelope<Data>;
  /** The HTTP status code. */
  statusCode: number;
  /** The response's headers. */
  headers: Headers;
}
