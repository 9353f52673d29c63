import { setMaxListeners } from 'node:events';
import { logError } from '../../core/log.js';
import type { ReplyFields } from '../../core/replies/reply-fields.js';

/** Why a call is told to stop. */
export interface AbortCause {
  /** What its signal fires with. */
  readonly reason: Error;
  /** A `timeout` is the call's item at once. An `answered` call has its item already. */
  readonly kind?: 'timeout' | 'answered';
  /** The item of a call that stops as it is told to. */
  readonly skip?: ReplyFields;
}

export function answered(): AbortCause {
  return { reason: new Error('The call has been answered.'), kind: 'answered' };
}

/** A call's signal and its listeners. Most calls never need either. */
export class CallAbort {
  /** The latest cause, with the reason of the first. */
  cause: AbortCause | undefined = undefined;
  private controller: AbortController | undefined = undefined;
  private listeners: ((cause: AbortCause) => void)[] | undefined = undefined;

  get signal(): AbortSignal {
    if (!this.controller) {
      this.controller = new AbortController();
      // Each batch that the method dispatches listens to it.
      setMaxListeners(0, this.controller.signal);
      if (this.cause) this.controller.abort(this.cause.reason);
    }
    return this.controller.signal;
  }

  /** Unlike a listener on `signal`, this one also hears of a timeout that follows a hang-up. */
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
