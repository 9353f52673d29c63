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
  const resolvers: ((response: JsendResponse) => void)[] = [];
  const answers = calls.map(() => new Promise<JsendResponse>((resolve) => resolvers.push(resolve)));
  let sending: Promise<void> | undefined;

  // The request is given up only when nobody is waiting for the rest of it.
  const abortIfUnwanted = (): void => {
    for (const { signal } of unanswered) if (!signal?.aborted) return;
    if (unanswered.size) controller.abort();
  };

  const answer: OnItem = (index, item, headers) => {
    resolvers[index]?.({ envelope: item, statusCode: item.statusCode ?? 200, headers });
    unanswered.delete(calls[index] as SharedCall);
  };

  const answerEarly: OnItem = (index, item, headers) => {
    answer(index, item, headers);
    abortIfUnwanted();
  };

  const send = async (headers: Headers): Promise<void> => {
    try {
      const onItem = client.stream ? answerEarly : undefined;
      const options = { signal: controller.signal, headers, onItem };
      const whole = await sendBatch(client, json, calls.length, options);
      whole.items.forEach((item, index) => answer(index, item, whole.headers));
    } finally {
      sending = undefined;
    }
  };

  return (index, headers) => {
    const call = calls[index] as SharedCall;
    const waitForAnswer = async (): Promise<JsendResponse> => {
      if (unanswered.has(call)) await Promise.race([answers[index], (sending ??= send(headers))]);
      return answers[index] as Promise<JsendResponse>;
    };
    return abortable(call.signal, waitForAnswer, abortIfUnwanted);
  };
}
