import { abortable } from './abortable.js';
import type { JsendCallOptions, JsendClientOptions } from './client.types.js';
import { type JsendClientError, JsendResponseError, JsendTransportError } from './errors.js';
import { headersOfCall } from './headers.js';

/**
 * Runs `work` again for as long as `retry` asks. An abort ends the loop, even during a wait. Each
 * attempt's headers are read here, where the async context is still the caller's.
 */
export async function withRetries<Value>(
  client: JsendClientOptions,
  own: JsendCallOptions | undefined,
  work: (headers: Promise<Headers>) => Promise<Value>,
): Promise<Value> {
  const { retry } = client;
  const signal = own?.signal;
  const readHeaders = headersOfCall(client, own?.headers);
  for (let attempt = 1; ; attempt++) {
    try {
      const headers = abortable(signal, readHeaders);
      // An aborted call may never await its headers, and their rejection must not go unhandled.
      headers.catch(() => {});
      return await work(headers);
    } catch (error) {
      const again =
        retry &&
        isClientError(error) &&
        // A 304 is the answer that the caller's own headers asked for.
        error.statusCode !== 304 &&
        (await abortable(signal, async () => retry(error, attempt)));
      if (!again) throw error;
    }
  }
}

function isClientError(error: unknown): error is JsendClientError {
  return error instanceof JsendResponseError || error instanceof JsendTransportError;
}
