import type { HttpRequest } from '../../nest/http-messages.js';
import type { BatchBody } from '../parse/batch-body.js';

export const IDEMPOTENCY_KEY = 'idempotency-key';

// An id is the client's text, and the key may be echoed in a header.
const UNFIT = /[^\x20-\x24\x26-\x7e]/g;

const batchesSoFar = new WeakMap<object, number>();

/** Gives each call a key of its own, so that an interceptor replays it by itself. */
export class IdempotencyKeys {
  private prefix = '';
  private ids?: ReadonlySet<string>;

  constructor(
    private readonly body: BatchBody,
    request: HttpRequest | undefined,
  ) {
    if (!request?.headers[IDEMPOTENCY_KEY] || body.atomic) return;
    // One request may dispatch several batches, whose calls must not replay one another.
    const count = (batchesSoFar.get(request) ?? 0) + 1;
    batchesSoFar.set(request, count);
    if (count > 1) this.prefix = `%${count}:`;
  }

  /** The calls of an atomic batch get none, since a recorded call may be rolled back. */
  keyOf(index: number, ofBatch: string): string | undefined {
    return this.body.atomic ? undefined : `${ofBatch}:${this.prefix}${this.nameOf(index)}`;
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
