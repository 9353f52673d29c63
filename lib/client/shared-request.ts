import { abortable } from './abortable.js';
import type { JsendClientOptions, JsendResponse } from './client.types.js';
import type { OnItem } from './item-stream.js';
import { sendBatch } from './transport.js';

/** A serialised action call. */
export interface SharedCall {
  readonly json: string;
  readonly signal: AbortSignal | undefined;
  readonly init: RequestInit;
}

/**
 * Returns the response to one call. Sends the request, unless it is under way or the call has its
 * item.
 */
export type SharedRequest = (index: number, headers: Headers) => Promise<JsendResponse>;

/** One batch request for these calls. After a failure it can be sent again, with the same body. */
export function shareRequest(client: JsendClientOptions, calls: SharedCall[]): SharedRequest {
  const json = `{"parallel":true,"requests":[${calls.map((call) => call.json).join()}]}`;
  const controller = new AbortController();
  const waiting = new Set(calls);
  const resolvers: ((response: JsendResponse) => void)[] = [];
  const responses = calls.map(
    () => new Promise<JsendResponse>((resolve) => resolvers.push(resolve)),
  );
  let sending: Promise<void> | undefined;

  // The request is aborted only when every call that still waits has been aborted.
  const abortIfUnwanted = (): void => {
    for (const { signal } of waiting) if (!signal?.aborted) return;
    if (waiting.size) controller.abort();
  };

  const resolveCall: OnItem = (index, item, headers) => {
    resolvers[index]?.({ envelope: item, statusCode: item.statusCode ?? 200, headers });
    waiting.delete(calls[index] as SharedCall);
  };

  const resolveEarly: OnItem = (index, item, headers) => {
    resolveCall(index, item, headers);
    abortIfUnwanted();
  };

  const send = async (headers: Headers): Promise<void> => {
    try {
      const onItem = client.stream ? resolveEarly : undefined;
      const options = { signal: controller.signal, headers, init: calls[0]?.init, onItem };
      const whole = await sendBatch(client, json, calls.length, options);
      whole.items.forEach((item, index) => resolveCall(index, item, whole.headers));
    } finally {
      sending = undefined;
    }
  };

  return (index, headers) => {
    const call = calls[index] as SharedCall;
    const waitForResponse = async (): Promise<JsendResponse> => {
      if (waiting.has(call)) await Promise.race([responses[index], (sending ??= send(headers))]);
      return responses[index] as Promise<JsendResponse>;
    };
    return abortable(call.signal, waitForResponse, abortIfUnwanted);
  };
}
