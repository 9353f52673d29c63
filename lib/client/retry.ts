import { abortable } from './abortable.js';
import type { JsendClientOptions } from './client.types.js';
import { type JsendClientError, JsendResponseError, JsendTransportError } from './errors.js';

/** Runs `work` again for as long as `retry` asks for it. An abort ends that, also during a wait. */
export async function withRetries<Value>(
  retry: JsendClientOptions['retry'],
  signal: AbortSignal | undefined,
  work: () => Promise<Value>,
): Promise<Value> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      const again =
        retry &&
        isClientError(error) &&
        (await abortable(signal, async () => retry(error, attempt)));
      if (!again) throw error;
    }
  }
}

function isClientError(error: unknown): error is JsendClientError {
  return error instanceof JsendResponseError || error instanceof JsendTransportError;
}
