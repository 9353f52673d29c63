import type { ReceivedCall } from '../batch-body.js';
import type { Sharing } from '../call/runnable-action.js';

/**
 * Decides which call of a parallel batch starts next. A call is queued only once the calls that its
 * `refs` name have ended, so a waiting call takes no slot. A call that may write to shared state
 * never overlaps another call that uses that state.
 */
export class CallQueue {
  private readonly ready: number[] = [];
  private readonly sourcesLeft: number[] = [];
  private readonly dependents: number[][];
  private readonly running = { reads: 0, writes: 0, none: 0 };
  private callsLeft: number;

  constructor(
    calls: readonly ReceivedCall[],
    private readonly sharingOf: (index: number) => Sharing,
    private readonly maxConcurrency: number,
  ) {
    this.callsLeft = calls.length;
    this.dependents = calls.map(() => []);
    calls.forEach(({ refs = [] }, index) => {
      const sources = new Set(refs.map(({ sourceIndex }) => sourceIndex));
      for (const source of sources) this.dependents[source]?.push(index);
      this.sourcesLeft[index] = sources.size;
      if (sources.size === 0) this.ready.push(index);
    });
  }

  get isDone(): boolean {
    return this.callsLeft === 0;
  }

  /** Returns the index of a call that may start now, if any. It counts as running until `end`. */
  take(): number | undefined {
    const { reads, writes, none } = this.running;
    if (reads + writes + none >= this.maxConcurrency) return undefined;
    const mayStart = { none: true, reads: writes === 0, writes: reads + writes === 0 };
    const at = this.ready.findIndex((index) => mayStart[this.sharingOf(index)]);
    const [index] = at < 0 ? [] : this.ready.splice(at, 1);
    if (index !== undefined) this.running[this.sharingOf(index)]++;
    return index;
  }

  end(index: number): void {
    this.callsLeft--;
    this.running[this.sharingOf(index)]--;
    for (const dependent of this.dependents[index] ?? []) {
      const left = (this.sourcesLeft[dependent] as number) - 1;
      this.sourcesLeft[dependent] = left;
      if (left === 0) this.ready.push(dependent);
    }
  }
}
