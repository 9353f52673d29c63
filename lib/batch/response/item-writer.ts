import type { BatchItem } from '../wire.js';

/** Where the items of a batch go. */
export interface ItemWriter {
  /** Whether it keeps every item until the batch ends, so that their size must have a limit. */
  readonly holdsItems: boolean;
  /** Whether the `headers` of a call's reply belong on the response. */
  readonly takesReplyHeaders: boolean;
  /** Whether the response has begun, after which it can take no header. */
  readonly hasBegun: boolean;
  /** Whether its reader is behind. No call starts until `onDrain` tells otherwise. */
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
