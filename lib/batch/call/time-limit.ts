import type { AbortCause } from './call-abort.js';
import { timeoutError } from './errors.js';

interface Stoppable {
  stop(cause: AbortCause): void;
}

/** Times out the calls of one group, each with a timer of its own. */
export class TimeLimit {
  private spent: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly timeoutMs: number) {}

  /** Call when a call first has to wait. */
  start(call: Stoppable): NodeJS.Timeout {
    return setTimeout(timeOut, this.timeoutMs, call, this.timeoutMs);
  }

  /**
   * The timer is cleared when the next one ends, and does nothing to a call that is over. Node drops
   * its list of timers whenever that is empty, and making it anew costs a quick call a tenth.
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
