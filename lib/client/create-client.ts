import type { BatchCall, BatchItem, BatchMode } from '../batch/wire.js';
import { createActions } from './actions.js';
import type { JsendActions } from './actions.types.js';
import type { JsendBatch } from './batch.types.js';
import { checkJson, encodeBody, isJson } from './body.js';
import type {
  JsendCallOptions,
  JsendClientOptions,
  JsendRawRequestOptions,
  JsendRequestOptions,
  JsendResponse,
  MaybeRaw,
} from './client.types.js';
import { JsendResponseError, JsendTransportError } from './errors.js';
import { isFail } from './fails.js';
import type { JsendIsFail } from './fails.types.js';
import { withRetries } from './retry.js';
import type { JsendRoute, JsendRouteRequest, JsendRouteWithBody } from './routes.types.js';
import { toTarget } from './target.js';
import { send, sendBatch, unwrap } from './transport.js';
import type { UncheckedRoutes } from './unchecked-routes.types.js';

/**
 * A client of a JSend server. Plain requests and actions return the `data` of a success, or reject.
 */
export interface JsendClient<Services = unknown, Paths = unknown> {
  /** Sends a GET request. */
  get: unknown extends Paths ? UncheckedRoutes['get'] : JsendRoute<Paths, 'get'>;
  /**
   * Sends a POST request. Forms and binary data go as they are, and so does a string whose
   * `content-type` header is not JSON. Any other body goes as JSON.
   */
  post: unknown extends Paths ? UncheckedRoutes['post'] : JsendRouteWithBody<Paths, 'post'>;
  /** Sends a PUT request, with a body as for `post`. */
  put: unknown extends Paths ? UncheckedRoutes['post'] : JsendRouteWithBody<Paths, 'put'>;
  /** Sends a PATCH request, with a body as for `post`. */
  patch: unknown extends Paths ? UncheckedRoutes['post'] : JsendRouteWithBody<Paths, 'patch'>;
  /** Sends a DELETE request. */
  delete: unknown extends Paths ? UncheckedRoutes['get'] : JsendRoute<Paths, 'delete'>;
  /** Sends any request, and returns the whole response without throwing for a fail or an error. */
  request: unknown extends Paths ? UncheckedRoutes['request'] : JsendRouteRequest<Paths>;
  /** `actions.Service.action(args)`. Calls made in one tick share one `parallel` request. */
  readonly actions: JsendActions<Services>;
  /** Sends these calls as one request, and returns their items without throwing for any of them. */
  batch: JsendBatch<Services>;
  /**
   * Whether `error` is a fail with this `code`. If so, its `data` has the type that is declared.
   */
  isFail: JsendIsFail<Services, Paths>;
}

/**
 * Creates a client. `Services` types its actions: give `ActionsOf` the types that are generated
 * from the server's OpenAPI document, or map each `@ActionService` name to the type of its class.
 * `Paths` types its plain requests: give it the `paths` of openapi-typescript.
 */
export function createJsendClient<Services = unknown, Paths = unknown>(
  options: JsendClientOptions,
): JsendClient<Services, Paths> {
  const { baseUrl, maxCalls = 100, retry } = options;
  if (typeof baseUrl !== 'string') throw new TypeError('"baseUrl" must be a string.');
  if (!(maxCalls >= 1)) throw new TypeError('"maxCalls" must be 1 or more.');
  if (retry && typeof retry !== 'function') throw new TypeError('"retry" must be a function.');

  const getData = async (
    method: string,
    path: string,
    body: unknown,
    own?: JsendRequestOptions & MaybeRaw,
    onResponse?: (response: JsendResponse) => void,
  ): Promise<never> => {
    const target = toTarget(path, own);
    const encoded = encodeBody(body);
    const { signal, init, raw = false } = own ?? {};
    return withRetries(options, own, async (pending) => {
      const headers = await pending;
      const isText = typeof body === 'string' && headers.has('content-type') && !isJson(headers);
      const response = await send(options, method, target, isText ? body : encoded, {
        signal,
        init,
        raw,
        headers,
      });
      onResponse?.(response);
      // A 304 has no data, and `null` would pass for some.
      if (response.statusCode === 304 && !onResponse && !raw) {
        throw new JsendTransportError('The reply is not JSend (HTTP 304).', response);
      }
      return unwrap(response) as never;
    });
  };

  const request = async (
    method: string,
    path: string,
    own?: JsendRawRequestOptions & MaybeRaw,
  ): Promise<never> => {
    let last: JsendResponse | undefined;
    const data = getData(
      method.toUpperCase(),
      path,
      own?.body,
      own,
      ({ envelope, statusCode, headers }) => {
        last = { envelope, statusCode, headers };
      },
    );
    if (own?.raw) return data;
    await data.catch((error: unknown) => {
      // A fail that `retry` or `headers` threw belongs to another request, so it is rethrown.
      if (!(error instanceof JsendResponseError && error.body === last?.envelope)) throw error;
    });
    return last as never;
  };

  const batch = async (
    requests: readonly BatchCall[],
    { signal, headers, init, ...mode }: BatchMode & JsendCallOptions = {},
  ): Promise<BatchItem[]> => {
    for (const call of requests) checkJson(call?.args);
    const json = JSON.stringify({ ...mode, requests });
    const { length } = requests;
    const { items } = await withRetries(options, { signal, headers }, async (pending) =>
      sendBatch(options, json, length, { signal, init, headers: await pending }),
    );
    return items;
  };

  const client: JsendClient = {
    get: (path, own) => getData('GET', path, undefined, own),
    post: (path, body, own) => getData('POST', path, body, own),
    put: (path, body, own) => getData('PUT', path, body, own),
    patch: (path, body, own) => getData('PATCH', path, body, own),
    delete: (path, own) => getData('DELETE', path, undefined, own),
    request,
    actions: createActions(options, maxCalls),
    batch,
    isFail: isFail as JsendClient['isFail'],
  };
  return client as never;
}
