import { performance } from 'node:perf_hooks';
import type { AbortCause } from './call-abort.js';
import { timeoutError } from './errors.js';

interface Stoppable {
  readonly isOver: boolean;
  stop(cause: AbortCause): void;
}

// Node's timers count whole milliseconds, and may fire that much early.
const TOLERANCE_MS = 1;

/** Times out calls. One timer serves them all, since a timer costs as much as a quick call. */
export class TimeLimit {
  /** The oldest first, which is also the next to time out. */
  private readonly waiting: { readonly call: Stoppable; readonly endsAt: number }[] = [];
  private timer: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly timeoutMs: number) {}

  /** Call when a call first has to wait. */
  watch(call: Stoppable): void {
    while (this.waiting[0]?.call.isOver) this.waiting.shift();
    this.waiting.push({ call, endsAt: performance.now() + this.timeoutMs });
    this.timer ??= setTimeout(() => this.check(), this.timeoutMs);
  }

  /** Call once no more calls run. */
  close(): void {
    clearTimeout(this.timer);
    this.waiting.length = 0;
  }

  private check(): void {
    this.timer = undefined;
    for (const { call, endsAt } of this.waiting) {
      if (call.isOver) continue;
      const remainingMs = endsAt - performance.now();
      if (remainingMs > TOLERANCE_MS) {
        this.timer = setTimeout(() => this.check(), Math.ceil(remainingMs));
        return;
      }
      const reason = timeoutError(`The call took longer than ${this.timeoutMs} ms.`);
      call.stop({ reason, kind: 'timeout' });
    }
  }
}
