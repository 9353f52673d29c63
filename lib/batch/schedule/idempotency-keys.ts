import type { HttpRequest } from '../../core/http/messages.js';
import { isIdempotencyHeader } from '../../core/neighbours/node-idempotency.js';
import type { BatchBody } from '../batch-body.js';
import type { Origin } from '../call/origin.js';
import type { IdempotencyKeys } from '../request/idempotency-key.js';

// The characters to escape in an id, which is the client's text and may be echoed in a header.
const UNFIT = /[^\x20-\x24\x26-\x7e]/g;

const batchesSoFar = new WeakMap<object, number>();

export type KeyMaker = (index: number) => IdempotencyKeys;

/**
 * Derives idempotency keys for each call, so that an interceptor replays each call separately. The
 * calls of an atomic batch get no keys, since a recorded call may be rolled back.
 */
export function keyMakerOf({ calls, atomic }: BatchBody, origin: Origin): KeyMaker | undefined {
  const request = origin.httpRequest && (origin.request as HttpRequest);
  const { headers } = request ?? origin.client;
  const names = Object.keys(headers).filter((name) => isIdempotencyHeader(name) && headers[name]);
  if (names.length === 0 || atomic) return undefined;
  // One request may dispatch several batches, whose calls must not replay one another.
  const count = request ? (batchesSoFar.get(request) ?? 0) + 1 : 1;
  if (request) batchesSoFar.set(request, count);
  const separator = count > 1 ? `:%${count}:` : ':';
  const prefixes = names.map((name) => [name, String(headers[name]) + separator] as const);
  const ids = new Set(calls.map(({ id }) => String(id)));
  return (index) => {
    // Another call's id may equal this call's index.
    const position = ids.has(String(index)) ? `%i${index}` : index;
    const suffix = calls[index]?.id?.toString().replace(UNFIT, escaped) ?? position;
    return Object.fromEntries(prefixes.map(([name, prefix]) => [name, prefix + suffix]));
  };
}

function escaped(character: string): string {
  return `%${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
