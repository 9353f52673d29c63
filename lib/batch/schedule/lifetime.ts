import { performance } from 'node:perf_hooks';
import type { ReplyFields } from '../../envelope/reply-fields.js';
import { skipped, timeoutError } from '../refusals.js';
import type { Caller } from '../caller.js';

/** Why a batch ends before its calls do. */
export interface EarlyEnd {
  /** The answer of the calls that have not started. */
  readonly skip: ReplyFields;
  /** What the signals of the running calls fire with. */
  readonly reason: Error;
  /** Whether those calls are answered at once, and not waited for. */
  readonly isTimeout: boolean;
}

/** Watches for the two things that end a batch early: its caller leaving, and its deadline. */
export class Lifetime {
  private end?: EarlyEnd;
  private readonly endsAt: number;
  private readonly listeners: ((end: EarlyEnd) => void)[] = [];
  private timer?: NodeJS.Timeout;
  private stopListening?: () => void;

  constructor(
    private readonly caller: Caller,
    private readonly deadlineMs: number | undefined,
  ) {
    this.endsAt = deadlineMs === undefined ? Infinity : performance.now() + deadlineMs;
  }

  /** Asks the clock too, since no timer fires while synchronous calls run. */
  earlyEnd(now: number): EarlyEnd | undefined {
    if (this.end) return this.end;
    if (now >= this.endsAt) this.passDeadline();
    else if (this.caller.isGone()) this.loseCaller();
    return this.end;
  }

  /** Call before waiting for anything. A batch that never waits needs no timer and no listener. */
  watch(listener: (end: EarlyEnd) => void): void {
    this.listeners.push(listener);
    if (this.stopListening) return;
    this.stopListening = this.caller.onGone(() => this.loseCaller());
    if (this.endsAt === Infinity) return;
    const remainingMs = Math.max(1, this.endsAt - performance.now());
    this.timer = setTimeout(() => this.passDeadline(), remainingMs);
  }

  close(): void {
    clearTimeout(this.timer);
    this.stopListening?.();
    // V8 may put this list straight among the old objects, where it would keep every call alive.
    this.listeners.length = 0;
  }

  private loseCaller(): void {
    if (this.end) return;
    const { leaving } = this.caller;
    const reason = new DOMException(`The call was aborted, because ${leaving}.`, 'AbortError');
    this.announce({ skip: skipped(leaving), reason, isTimeout: false });
  }

  private passDeadline(): void {
    const limit = `deadlineMs, ${this.deadlineMs} ms`;
    const reason = timeoutError(`The batch took longer than ${limit}.`);
    this.announce({ skip: skipped(`the batch passed ${limit}`), reason, isTimeout: true });
  }

  private announce(end: EarlyEnd): void {
    this.end = end;
    for (const listener of this.listeners) listener(end);
  }
}
