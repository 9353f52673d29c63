import type { BatchItem, JsendCode } from '../envelope/wire.js';
import { createBatcher } from './batcher.js';
import type { JsendCallOptions, JsendClientOptions, JsendResponse } from './client.types.js';
import { JsendFailError } from './errors.js';
import { withRetries } from './retry.js';
import { sendBatch, unwrap } from './transport.js';

// Nest's default body limit on Express is 102,400 bytes. This leaves room for the frame.
const MAX_BATCH_BYTES = 100_000;

interface ActionCall {
  json: string;
  lane: unknown;
  readonly signal: AbortSignal | undefined;
  readonly headers: Headers;
}

/** `client.actions`: a function for any service and action, whose calls share requests. */
export function createActions(client: JsendClientOptions, maxCalls: number): never {
  const enqueue = createBatcher<ActionCall, JsendResponse>(
    async (calls, signal, answer) => {
      const json = `{"parallel":true,"requests":[${calls.map((call) => call.json).join()}]}`;
      calls.forEach(keepIdempotencyKey);
      const { items, headers } = await sendBatch(client, json, calls.length, {
        signal,
        headers: calls[0]?.headers,
        onItem: client.stream
          ? (index, item, headers) => answer(index, toResponse(item, headers))
          : undefined,
      });
      return items.map((item) => toResponse(item, headers));
    },
    maxCalls,
    MAX_BATCH_BYTES,
  );

  return byName((service) =>
    byName((action) => {
      const caller = async (args: unknown, own?: JsendCallOptions): Promise<unknown> => {
        const headers = new Headers(own?.headers);
        const call = {
          json: JSON.stringify({ service, action, args }),
          // Headers lists its names sorted and in lower case.
          lane: JSON.stringify([...headers]),
          signal: own?.signal,
          headers,
        };
        return withRetries(client.retry, call.signal, async () => unwrap(await enqueue(call)));
      };
      return Object.assign(caller, { isFail });
    }),
  );
}

/**
 * The server adds a call's `id`, or else its position, to an `Idempotency-Key`. So a retry goes alone,
 * with its first position as its `id`; in another position it would get another call's record.
 */
function keepIdempotencyKey(call: ActionCall, index: number): void {
  if (!call.headers.has('idempotency-key')) return;
  call.lane = call;
  if (index) call.json = `{"id":${index},${call.json.slice(1)}`;
}

function toResponse(item: BatchItem, headers: Headers): JsendResponse {
  return { envelope: item, statusCode: item.statusCode ?? 200, headers };
}

function isFail(error: unknown, code: JsendCode): boolean {
  return error instanceof JsendFailError && String(error.code) === String(code);
}

/** An object with every name. `await` and `JSON.stringify` probe for two that must not be calls. */
function byName(make: (name: string) => unknown): never {
  const get = (_target: object, name: string | symbol): unknown =>
    typeof name === 'string' && name !== 'then' && name !== 'toJSON' ? make(name) : undefined;
  return new Proxy({}, { get }) as never;
}
