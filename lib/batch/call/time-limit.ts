import type { AbortCause } from './call-abort.js';
import { timeoutError } from './errors.js';

interface Stoppable {
  stop(cause: AbortCause): void;
}

/** Times out the calls of one batch. Each call has its own timer. */
export class TimeLimit {
  private spent: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly timeoutMs: number) {}

  /** Call when a call first has to wait. */
  start(call: Stoppable): NodeJS.Timeout {
    return setTimeout(timeOut, this.timeoutMs, call, this.timeoutMs);
  }

  /**
   * Clears the previous call's timer and leaves this one, which does nothing to a finished call.
   * Node drops its timer list when the list is empty, and rebuilding it slows a quick call by 10%.
   */
  end(timer: NodeJS.Timeout): void {
    clearTimeout(this.spent);
    this.spent = timer;
  }

  /** Call once no more calls run. */
  close(): void {
    clearTimeout(this.spent);
  }
}

function timeOut(call: Stoppable, timeoutMs: number): void {
  const reason = timeoutError(`The call took longer than ${timeoutMs} ms.`);
  call.stop({ reason, kind: 'timeout' });
}
