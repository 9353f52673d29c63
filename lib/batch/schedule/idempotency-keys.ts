import type { Origin } from '../../call/origin.js';
import { IDEMPOTENCY_KEY } from '../../isolation/idempotency-key.js';
import type { HttpRequest } from '../../nest/http-messages.js';
import type { BatchBody } from '../parse/batch-body.js';

// An id is the client's text, and the key may be echoed in a header.
const UNFIT = /[^\x20-\x24\x26-\x7e]/g;

const batchesSoFar = new WeakMap<object, number>();

/** Gives each call a key of its own, so that an interceptor replays it by itself. */
export class IdempotencyKeys {
  private ids?: ReadonlySet<string>;

  private constructor(
    private readonly body: BatchBody,
    private readonly prefix: string,
  ) {}

  /** The calls of an atomic batch get none, since a recorded call may be rolled back. */
  static of(body: BatchBody, origin: Origin): IdempotencyKeys | undefined {
    const request = origin.httpRequest && (origin.request as HttpRequest);
    const key = (request ?? origin.client).headers[IDEMPOTENCY_KEY];
    if (typeof key !== 'string' || key === '' || body.atomic) return undefined;
    // One request may dispatch several batches, whose calls must not replay one another.
    const count = request ? (batchesSoFar.get(request) ?? 0) + 1 : 1;
    if (request) batchesSoFar.set(request, count);
    return new IdempotencyKeys(body, count > 1 ? `${key}:%${count}:` : `${key}:`);
  }

  keyOf(index: number): string {
    return this.prefix + this.nameOf(index);
  }

  private nameOf(index: number): string {
    const { calls } = this.body;
    const id = calls[index]?.id;
    if (id !== undefined) return String(id).replace(UNFIT, escaped);
    this.ids ??= new Set(calls.map((call) => String(call.id)));
    // Another call's id may be this one's index.
    return this.ids.has(String(index)) ? `%i${index}` : String(index);
  }
}

function escaped(character: string): string {
  return `%${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
