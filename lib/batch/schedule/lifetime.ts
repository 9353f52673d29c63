import { AsyncResource } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import type { ReplyFields } from '../../core/replies/reply-fields.js';
import type { AbortCause } from '../call/call-abort.js';
import { timeoutError } from '../call/errors.js';
import type { Caller } from '../caller.js';
import { skipped } from '../refusals.js';

/** Why a batch ends before its calls do. */
export interface EarlyEnd extends AbortCause {
  readonly skip: ReplyFields;
}

/** Watches for the two things that end a batch early: its caller leaving, and its deadline. */
export class Lifetime {
  private end: EarlyEnd | undefined = undefined;
  private readonly endsAt: number;
  private readonly listeners: ((end: EarlyEnd) => void)[] = [];
  private timer: NodeJS.Timeout | undefined = undefined;
  private stopWatching: (() => void) | undefined = undefined;

  constructor(
    private readonly caller: Caller,
    private readonly deadlineMs: number | undefined,
  ) {
    this.endsAt = deadlineMs === undefined ? Infinity : performance.now() + deadlineMs;
  }

  /** If the batch has already ended early, `listener` is called at once. */
  listen(listener: (end: EarlyEnd) => void): void {
    this.listeners.push(listener);
    if (this.end) listener(this.end);
  }

  /** Polls the deadline and the caller, since no timer or event fires during synchronous calls. */
  check(now: number): EarlyEnd | undefined {
    if (this.end) return this.end;
    if (now >= this.endsAt) this.passDeadline();
    else if (this.caller.isGone()) this.loseCaller();
    return this.end;
  }

  /** Call before waiting for anything. A batch that never waits needs no timer and no listener. */
  watch(): void {
    if (this.stopWatching) return;
    const scope = new AsyncResource('nestjs-jsend');
    this.stopWatching = this.caller.onGone(() => scope.runInAsyncScope(() => this.loseCaller()));
    if (this.endsAt === Infinity) return;
    const remainingMs = Math.max(1, this.endsAt - performance.now());
    this.timer = setTimeout(() => this.passDeadline(), remainingMs);
  }

  close(): void {
    clearTimeout(this.timer);
    this.stopWatching?.();
    // V8 may allocate this list in its old heap, where the list would keep every call alive.
    this.listeners.length = 0;
  }

  private loseCaller(): void {
    if (this.end) return;
    const { goneReason } = this.caller;
    const reason = new DOMException(`The call was aborted, because ${goneReason}.`, 'AbortError');
    this.announce({ skip: skipped(goneReason), reason });
  }

  private passDeadline(): void {
    const limit = `deadlineMs, ${this.deadlineMs} ms`;
    const reason = timeoutError(`The batch took longer than ${limit}.`);
    this.announce({ skip: skipped(`the batch passed ${limit}`), reason, kind: 'timeout' });
  }

  private announce(end: EarlyEnd): void {
    this.end = end;
    for (const listener of this.listeners) listener(end);
  }
}
