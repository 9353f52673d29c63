import type { JsendRawRequestOptions, JsendRequestOptions, JsendResponse } from './client.types.js';
import type { Jsonified } from './json.types.js';

/**
 * The plain requests of a client with no `paths`. They take any path.
 *
 * The signature for `raw` stands in the middle. Options of the type `any` get the first signature,
 * and wrappers, mocks and `ReturnType` get the last.
 */
export interface UncheckedRoutes {
  get<Data = unknown>(
    path: string,
    options?: JsendRequestOptions & { raw?: false },
  ): Promise<Jsonified<Data>>;
  get<Data = unknown>(
    path: string,
    options: JsendRequestOptions & { raw: true },
  ): Promise<Download<Data>>;
  get<Data = unknown>(path: string, options?: JsendRequestOptions): Promise<Jsonified<Data>>;

  post<Data = unknown>(
    path: string,
    body?: unknown,
    options?: JsendRequestOptions & { raw?: false },
  ): Promise<Jsonified<Data>>;
  post<Data = unknown>(
    path: string,
    body: unknown,
    options: JsendRequestOptions & { raw: true },
  ): Promise<Download<Data>>;
  post<Data = unknown>(
    path: string,
    body?: unknown,
    options?: JsendRequestOptions,
  ): Promise<Jsonified<Data>>;

  request<Data = unknown>(
    method: string,
    path: string,
    options?: JsendRawRequestOptions & { raw?: false },
  ): Promise<JsendResponse<Jsonified<Data>>>;
  request<Data = unknown>(
    method: string,
    path: string,
    options: JsendRawRequestOptions & { raw: true },
  ): Promise<Download<Data>>;
  request<Data = unknown>(
    method: string,
    path: string,
    options?: JsendRawRequestOptions,
  ): Promise<JsendResponse<Jsonified<Data>>>;
}

/**
 * `Response`. The compiler compares overloads with `any` for `Data`, so the first branch lets a test
 * double that knows nothing of `raw` fit.
 */
type Download<Data> = 0 extends 1 & Data ? Data : Response;
