import type { BatchCall, BatchItem, BatchMode } from '../envelope/wire.js';
import { createActions } from './actions.js';
import type { JsendActions } from './actions.types.js';
import type { JsendBatch } from './batch.types.js';
import type {
  JsendCallOptions,
  JsendClientOptions,
  JsendRawRequestOptions,
  JsendRequestOptions,
  JsendResponse,
} from './client.types.js';
import { JsendResponseError } from './errors.js';
import type { Jsonified } from './json.types.js';
import { withRetries } from './retry.js';
import { send, sendBatch, unwrap } from './transport.js';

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

/**
 * Creates a client. `Services` types its actions: give `ActionsOf` the types that are generated from
 * the server's OpenAPI document, or map each `@ActionService` name to the type of its class.
 */
export function createJsendClient<Services = unknown>(
  options: JsendClientOptions,
): JsendClient<Services> {
  const { baseUrl, maxCalls = 100, retry } = options;
  if (typeof baseUrl !== 'string') throw new TypeError('"baseUrl" must be a string.');
  if (!(maxCalls >= 1)) throw new TypeError('"maxCalls" must be 1 or more.');
  if (retry && typeof retry !== 'function') throw new TypeError('"retry" must be a function.');

  const getData = async (
    method: string,
    path: string,
    body: unknown,
    own?: JsendRequestOptions,
    onResponse?: (response: JsendResponse) => void,
  ): Promise<never> => {
    const encoded = encode(body);
    return withRetries(retry, own?.signal, async () => {
      const response = await send(options, method, path, encoded, own);
      onResponse?.(response);
      return unwrap(response) as never;
    });
  };

  const request = async (
    method: string,
    path: string,
    own?: JsendRawRequestOptions,
  ): Promise<never> => {
    let last: JsendResponse | undefined;
    await getData(
      method.toUpperCase(),
      path,
      own?.body,
      own,
      ({ envelope, statusCode, headers }) => {
        last = { envelope, statusCode, headers };
      },
    ).catch((error: unknown) => {
      // A fail that `retry` or `headers` threw is about another request, and is no answer to this one.
      if (!(error instanceof JsendResponseError && error.body === last?.envelope)) throw error;
    });
    return last as never;
  };

  const batch = async (
    requests: readonly BatchCall[],
    { signal, headers, ...mode }: BatchMode & JsendCallOptions = {},
  ): Promise<BatchItem[]> => {
    const json = JSON.stringify({ ...mode, requests });
    const { length } = requests;
    const { items } = await withRetries(retry, signal, () =>
      sendBatch(options, json, length, { signal, headers }),
    );
    return items;
  };

  return {
    get: (path, own) => getData('GET', path, undefined, own),
    post: (path, body, own) => getData('POST', path, body, own),
    put: (path, body, own) => getData('PUT', path, body, own),
    patch: (path, body, own) => getData('PATCH', path, body, own),
    delete: (path, own) => getData('DELETE', path, undefined, own),
    request,
    actions: createActions(options, maxCalls),
    batch,
  };
}

function encode(body: unknown): RequestInit['body'] {
  const isRaw =
    ArrayBuffer.isView(body) ||
    [FormData, URLSearchParams, Blob, ArrayBuffer].some((type) => body instanceof type);
  return isRaw ? (body as RequestInit['body']) : JSON.stringify(body);
}
