import type { HttpRequest } from '../../nest/http-messages.js';
import { quote } from '../../support/values.js';
import { type BatchBody, batchRefusal } from '../parse/batch-body.js';

export const IDEMPOTENCY_KEY = 'idempotency-key';

// An id is the client's text, and the key may be echoed in a header.
const UNFIT = /[^\x20-\x24\x26-\x7e]/g;

const batchesSoFar = new WeakMap<object, number>();

/** Gives each call a key of its own, so that an interceptor replays it by itself. */
export class IdempotencyKeys {
  private prefix = '';

  /** Throws a fail if two calls would get the same key. */
  constructor(
    private readonly body: BatchBody,
    request: HttpRequest | undefined,
  ) {
    if (!request?.headers[IDEMPOTENCY_KEY] || body.atomic) return;
    // One request may dispatch several batches, whose calls must not replay one another.
    const count = (batchesSoFar.get(request) ?? 0) + 1;
    batchesSoFar.set(request, count);
    if (count > 1) this.prefix = `%${count}:`;
    this.refuseClashes();
  }

  /** The calls of an atomic batch get none, since a recorded call may be rolled back. */
  keyOf(index: number, ofBatch: string): string | undefined {
    return this.body.atomic ? undefined : `${ofBatch}:${this.prefix}${this.nameOf(index)}`;
  }

  private nameOf(index: number): string {
    return String(this.body.calls[index]?.id ?? index).replace(
      UNFIT,
      (character) => `%${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  }

  private refuseClashes(): void {
    const names = new Set<string>();
    for (const index of this.body.calls.keys()) {
      const name = this.nameOf(index);
      if (names.has(name)) {
        throw batchRefusal(
          400,
          `The id ${quote(name)} is also the index of a call with no id, so both would get one Idempotency-Key. Give every call an id.`,
        );
      }
      names.add(name);
    }
  }
}
