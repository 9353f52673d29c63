import type { ReplyFields } from '../../core/replies/reply-fields.js';
import { quote } from '../../core/support/values.js';
import { invalidReference, skipped } from '../refusals.js';
import type { BatchSettings } from '../settings.js';
import { PathWriter, readPath } from './json-path.js';
import type { Reference } from './references.js';

interface ReferencedValue {
  /** Absent if the value exceeds the byte limits, so that no call could use it. */
  readonly json?: string;
  readonly bytes: number;
}

/** Copies data between the calls of one batch, up to `maxRefBytes`. */
export class ReferenceFiller {
  private usedBytes = 0;
  private keptBytes = 0;
  private readonly wanted = new Map<number, Set<string>>();
  private readonly succeeded = new Set<number>();
  private readonly copies = new Map<string, ReferencedValue>();

  constructor(
    references: readonly Reference[],
    private readonly limits: BatchSettings,
  ) {
    for (const { sourceIndex, source } of references) {
      this.wanted.set(sourceIndex, (this.wanted.get(sourceIndex) ?? new Set<string>()).add(source));
    }
  }

  /**
   * Saves the values that later calls refer to, so that a streamed item need not be kept. Reads the
   * item's JSON, so that `refs` reach only what the client receives.
   */
  keep(index: number, item: string): void {
    const sources = this.wanted.get(index);
    if (!sources) return;
    const data = readPath(JSON.parse(item), ['data']);
    for (const source of sources) {
      const value = readPath(data, source.split('.').slice(1));
      if (value !== undefined) this.copies.set(source, this.copyOf(value));
    }
    this.succeeded.add(index);
  }

  /** Fills in a call's arguments. Returns a refusal if a reference cannot be filled in. */
  fill(call: { args?: unknown }, references: readonly Reference[]): ReplyFields | undefined {
    const failed = references.find(({ sourceIndex }) => !this.succeeded.has(sourceIndex));
    if (failed) return skipped(`the call behind ${quote(failed.source)} failed`);

    const { maxRefBytes } = this.limits;
    const writer = new PathWriter(call.args);
    for (const { target, source } of references) {
      const copy = this.copies.get(source);
      if (!copy) return invalidReference(`There is no data at ${quote(source)}.`);
      if (copy.json === undefined || this.usedBytes + copy.bytes > maxRefBytes) {
        return invalidReference(`The refs of a batch may copy at most ${maxRefBytes} bytes.`);
      }
      // Counted at once, so that a call that is refused later still uses up the limit.
      this.usedBytes += copy.bytes;
      if (!writer.write(target, JSON.parse(copy.json))) {
        return invalidReference(`${quote(target.join('.'))} cannot be set in these arguments.`);
      }
    }
    call.args = writer.value;
    return undefined;
  }

  private copyOf(value: unknown): ReferencedValue {
    const { maxRefBytes, maxResponseBytes } = this.limits;
    const json = JSON.stringify(value);
    const bytes = Buffer.byteLength(json);
    if (bytes > maxRefBytes || this.keptBytes > maxRefBytes + maxResponseBytes) return { bytes };
    this.keptBytes += bytes;
    return { json, bytes };
  }
}
