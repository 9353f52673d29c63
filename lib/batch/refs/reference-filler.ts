import type { ReplyFields } from '../../envelope/reply-fields.js';
import type { Answer } from '../../answer/responder.js';
import { quote } from '../../support/values.js';
import { invalidReference, skipped } from '../refusals.js';
import { PathWriter, readPath } from './json-path.js';
import type { Reference } from './references.js';

interface Copy {
  readonly json: string;
  readonly bytes: number;
}

/** Copies data between the calls of one batch, within the batch's allowance of bytes. */
export class ReferenceFiller {
  private usedBytes = 0;
  private readonly sentData = new Map<Answer, unknown>();
  private readonly copies = new Map<string, Copy>();

  constructor(private readonly maxBytes: number) {}

  /** The arguments with their references filled in, or the refusal that is the call's answer. */
  fill(
    args: unknown,
    references: readonly Reference[],
    answers: readonly Answer[],
  ): { args: unknown } | ReplyFields {
    const failed = references.find((it) => answers[it.sourceIndex]?.reply.status !== 'success');
    if (failed) return skipped(`the call behind ${quote(failed.source)} failed`);

    const writer = new PathWriter(args);

    for (const { target, source, sourceIndex } of references) {
      const copy = this.copyOf(source, answers[sourceIndex] as Answer);
      if (!copy) return invalidReference(`There is no data at ${quote(source)}.`);
      if (this.usedBytes + copy.bytes > this.maxBytes) {
        return invalidReference(`The refs of a batch may copy at most ${this.maxBytes} bytes.`);
      }
      // Charged at once: calls that are refused in the end must not copy for free.
      this.usedBytes += copy.bytes;
      if (!writer.write(target, JSON.parse(copy.json))) {
        return invalidReference(`${quote(target.join('.'))} cannot be set in these arguments.`);
      }
    }
    return { args: writer.value };
  }

  /** Reads the item's own text, so that nothing is reachable that the client would not be sent. */
  private copyOf(source: string, answer: Answer): Copy | undefined {
    const known = this.copies.get(source);
    if (known) return known;
    if (!this.sentData.has(answer))
      this.sentData.set(answer, readPath(JSON.parse(answer.json), ['data']));
    const value = readPath(this.sentData.get(answer), source.split('.').slice(1));
    if (value === undefined) return undefined;
    const json = JSON.stringify(value);
    const copy = { json, bytes: Buffer.byteLength(json) };
    this.copies.set(source, copy);
    return copy;
  }
}
