import { setMaxListeners } from 'node:events';
import { logError } from '../../core/log.js';
import type { ReplyFields } from '../../core/replies/reply-fields.js';

/** Why a call is aborted. */
export interface AbortCause {
  /** The `reason` of the call's signal. */
  readonly reason: Error;
  /** `timeout` ends the call at once. `answered` means that it already has an item or response. */
  readonly kind?: 'timeout' | 'answered';
  /** The reply for a call that heeds the abort by throwing `reason`. */
  readonly skip?: ReplyFields;
}

export function answered(): AbortCause {
  return { reason: new Error('The call has been answered.'), kind: 'answered' };
}

/** A call's abort signal and listeners. Both are created lazily, since most calls need neither. */
export class CallAbort {
  /** The latest cause, with the `reason` of the first cause. */
  cause: AbortCause | undefined = undefined;
  private controller: AbortController | undefined = undefined;
  private listeners: ((cause: AbortCause) => void)[] | undefined = undefined;

  get signal(): AbortSignal {
    if (!this.controller) {
      this.controller = new AbortController();
      // Each batch that the method dispatches adds a listener, and Node would warn of a leak.
      setMaxListeners(0, this.controller.signal);
      if (this.cause) this.controller.abort(this.cause.reason);
    }
    return this.controller.signal;
  }

  /** Unlike `signal`, calls `listener` for every abort, such as a timeout after a disconnect. */
  listen(listener: (cause: AbortCause) => void): void {
    this.listeners ??= [];
    this.listeners.push(listener);
  }

  fire(latest: AbortCause): void {
    const cause = { ...latest, reason: (this.cause ?? latest).reason };
    this.cause = cause;
    this.controller?.abort(cause.reason);
    for (const listener of this.listeners ?? []) {
      try {
        listener(cause);
      } catch (fault) {
        logError('A listener failed when its call was stopped', fault);
      }
    }
  }
}
