import { setMaxListeners } from 'node:events';
import type { EarlyEnd } from '../batch/schedule/lifetime.js';

/** Why a call is told to stop. */
export type AbortCause = Pick<EarlyEnd, 'reason'> & Partial<EarlyEnd>;

/** A call's signal and its listeners. Most calls never need one. */
export class CallAbort {
  /** The latest cause, with the reason of the first. */
  cause: AbortCause | undefined = undefined;
  private controller: AbortController | undefined = undefined;
  private readonly listeners: ((reason: Error) => void)[] = [];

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
  listen(listener: (reason: Error) => void): void {
    this.listeners.push(listener);
  }

  fire(cause: AbortCause): void {
    const { reason } = this.cause ?? cause;
    this.cause = { ...cause, reason };
    this.controller?.abort(reason);
    for (const listener of this.listeners) listener(reason);
  }
}
