import type { JsendCallOptions, JsendClientOptions } from './client.types.js';

export const IDEMPOTENCY_KEY = 'idempotency-key';

type HeaderValues = JsendCallOptions['headers'];

/** Returns a function that makes one call's headers, anew for each attempt. */
export function headersOfCall(
  client: JsendClientOptions,
  given: HeaderValues,
): () => Promise<Headers> {
  const own = new Headers(given);
  return async () => {
    const shared = typeof client.headers === 'function' ? client.headers() : client.headers;
    // Only a promise is awaited: by the next tick, another caller may have changed the object.
    const isPromise = typeof shared?.then === 'function';
    const headers = new Headers(isPromise ? await shared : (shared as HeaderValues));
    own.forEach((value, name) => headers.set(name, value));
    // Retries keep the first idempotency key. With a new key, the server would run the write again.
    const key = headers.get(IDEMPOTENCY_KEY);
    if (key) own.set(IDEMPOTENCY_KEY, key);
    return headers;
  };
}
