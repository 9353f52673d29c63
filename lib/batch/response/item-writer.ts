import type { BatchItem } from '../wire.js';

/** Where the items of a batch go. */
export interface ItemWriter {
  /** Whether the writer keeps every item until the batch ends. If so, their size is limited. */
  readonly holdsItems: boolean;
  /** Whether the `headers` of a call's reply belong on the response. */
  readonly takesReplyHeaders: boolean;
  /** Whether the response has begun, so that no more headers can be set. */
  readonly hasBegun: boolean;
  /** Whether the client is reading too slowly. No call starts until the `onDrain` listener runs. */
  readonly isFull: boolean;
  put(index: number, json: string): void;
  onDrain(listener: () => void): void;
}

/** Collects the items in the order of their calls. */
export class ItemList implements ItemWriter {
  readonly holdsItems = true;
  readonly hasBegun = false;
  readonly isFull = false;
  readonly items: string[] = [];

  constructor(readonly takesReplyHeaders: boolean) {}

  put(index: number, json: string): void {
    this.items[index] = json;
  }

  onDrain(listener: () => void): void {
    listener();
  }

  list(): BatchItem[] {
    return this.items.map((json) => JSON.parse(json) as BatchItem);
  }
}
