import type { BatchItem } from '../envelope/wire.js';
import { abortable } from './abortable.js';
import type { JsendClientOptions, JsendResponse } from './client.types.js';
import type { OnItem } from './item-stream.js';
import { sendBatch } from './transport.js';

/** A serialised action call. */
export interface SharedCall {
  readonly json: string;
  readonly signal: AbortSignal | undefined;
}

/** Gives the answer to one of the calls. The request is sent, unless it is under way or answered. */
export type SharedRequest = (index: number, headers: Headers) => Promise<JsendResponse>;

/** One batch request for these calls. After a failure it can be sent again, with the same body. */
export function shareRequest(client: JsendClientOptions, calls: SharedCall[]): SharedRequest {
  const json = `{"parallel":true,"requests":[${calls.map((call) => call.json).join()}]}`;
  const controller = new AbortController();
  const unanswered = new Set(calls);
  let answerTo: ((index: number) => Promise<JsendResponse>) | undefined;

  // The request is given up only when nobody is waiting for the rest of it.
  const abortIfUnwanted = (): void => {
    for (const { signal } of unanswered) if (!signal?.aborted) return;
    if (unanswered.size) controller.abort();
  };

  const send = (headers: Headers): NonNullable<typeof answerTo> => {
    const resolvers: ((response: JsendResponse) => void)[] = [];
    const streamed = calls.map(
      () => new Promise<JsendResponse>((resolve) => resolvers.push(resolve)),
    );
    const onItem: OnItem = (index, item, headers) => {
      resolvers[index]?.(toResponse(item, headers));
      unanswered.delete(calls[index] as SharedCall);
      abortIfUnwanted();
    };
    const whole = sendBatch(client, json, calls.length, {
      signal: controller.signal,
      headers,
      onItem: client.stream ? onItem : undefined,
    });
    whole.catch(() => (answerTo = undefined));
    return (index) =>
      Promise.race([
        streamed[index] as Promise<JsendResponse>,
        whole.then(({ items, headers }) => toResponse(items[index] as BatchItem, headers)),
      ]);
  };

  return (index, headers) =>
    abortable(calls[index]?.signal, () => (answerTo ??= send(headers))(index), abortIfUnwanted);
}

function toResponse(item: BatchItem, headers: Headers): JsendResponse {
  return { envelope: item, statusCode: item.statusCode ?? 200, headers };
}
