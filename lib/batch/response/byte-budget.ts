// A UTF-16 code unit takes at most 3 bytes in UTF-8.
const MOST_BYTES_PER_UNIT = 3;

/** Counts the bytes of the items that a batch holds. */
export class ByteBudget {
  private countedBytes = 0;
  // Most batches are far below the limit, so items are measured only once they could exceed it.
  private readonly uncounted: string[] = [];
  private uncountedLength = 0;

  constructor(readonly maxBytes: number) {}

  /** Returns false, and counts nothing, if the item does not fit. */
  admit(json: string): boolean {
    const length = this.uncountedLength + json.length;
    if (this.countedBytes + length * MOST_BYTES_PER_UNIT <= this.maxBytes) {
      this.uncounted.push(json);
      this.uncountedLength = length;
      return true;
    }
    for (const earlier of this.uncounted.splice(0)) this.countedBytes += Buffer.byteLength(earlier);
    this.uncountedLength = 0;
    const bytes = this.countedBytes + Buffer.byteLength(json);
    if (bytes > this.maxBytes) return false;
    this.countedBytes = bytes;
    return true;
  }
}
