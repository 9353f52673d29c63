import { abortable } from './abortable.js';
import { createBatcher } from './batcher.js';
import { checkJson } from './body.js';
import type { JsendCallOptions, JsendClientOptions } from './client.types.js';
import { isFail } from './fails.js';
import { IDEMPOTENCY_KEY } from './headers.js';
import { withRetries } from './retry.js';
import { type SharedCall, type SharedRequest, shareRequest } from './shared-request.js';
import { splitCalls } from './split-calls.js';
import { unwrap } from './transport.js';

/** A call's request, its index in that request, and the request's `Idempotency-Key`. */
interface Place {
  readonly request: SharedRequest;
  readonly index: number;
  readonly key: string | null;
}

interface QueuedCall extends SharedCall {
  readonly headers: Headers;
  readonly resolve: (place: Place) => void;
}

/** `client.actions`: a function for any service and action, whose calls share requests. */
export function createActions(client: JsendClientOptions, maxCalls: number): never {
  const placeTogether = (calls: QueuedCall[], part: number): void => {
    const request = shareRequest(client, calls);
    calls.forEach(({ headers, resolve }, index) => {
      const key = headers.get(IDEMPOTENCY_KEY);
      // An idempotency key identifies one body, so each further part of a split request gets its
      // own.
      resolve({ request, index, key: key && part ? `${key}+${part}` : key });
    });
  };

  const enqueue = createBatcher<QueuedCall>((calls) => {
    const wanted = calls.filter(({ signal }) => !signal?.aborted);
    for (const parts of splitCalls(wanted, maxCalls)) parts.forEach(placeTogether);
  });

  const findPlace = (call: SharedCall, pending: Promise<Headers>): Promise<Place> =>
    abortable(
      call.signal,
      () =>
        new Promise((resolve, reject) => {
          enqueue(pending.then((headers) => ({ ...call, headers, resolve }))).catch(reject);
        }),
    );

  const run = (json: string, own?: JsendCallOptions): Promise<unknown> => {
    const init = { ...own?.init };
    const call = (): SharedCall => ({ json, signal: own?.signal, init });
    let place: Place | undefined;
    return withRetries(client, own, async (pending) => {
      // With an idempotency key, a call that got no item stays in its request: the body must not
      // change.
      if (!place?.key) place = await findPlace(call(), pending);
      const { request, index, key } = place;
      const headers = await pending;
      if (key) headers.set(IDEMPOTENCY_KEY, key);
      const response = await request(index, headers);
      if (key) {
        // A call that got an item is retried alone. The server adds a call's `id`, or else its
        // index, to the key. So the old index becomes the `id`, or the call would get another
        // call's record.
        if (index) json = `{"id":${index},${json.slice(1)}`;
        place = { request: shareRequest(client, [call()]), index: 0, key };
      }
      return unwrap(response);
    });
  };

  return byName((service) =>
    byName((action) => {
      const caller = async (args: unknown, own?: JsendCallOptions): Promise<unknown> =>
        run(JSON.stringify({ service, action, args: checkJson(args) }), own);
      return Object.assign(caller, { isFail });
    }),
  );
}

/**
 * A proxy that has every name but `then` and `toJSON`, which `await` and `JSON.stringify` probe.
 */
function byName(make: (name: string) => unknown): never {
  const get = (_target: object, name: string | symbol): unknown =>
    typeof name === 'string' && name !== 'then' && name !== 'toJSON' ? make(name) : undefined;
  return new Proxy({}, { get }) as never;
}
