import { transactionLost } from './errors.js';

/** Counts what is running inside a transaction, which must not end before that does. */
export class OpenTransaction {
  /** False once the transaction may have ended, when nothing more may start. */
  isOpen = true;
  /** Set once `inTransaction` has found a call outside the transaction. */
  lost?: Error;
  private count = 0;
  private onIdle?: () => void;
  private readonly teardowns: (() => void)[] = [];

  get isIdle(): boolean {
    return this.count === 0;
  }

  /** Keeps the transaction open until the function that it gives is first called. */
  hold(): () => void {
    let isHeld = true;
    this.count++;
    return () => {
      if (isHeld && --this.count === 0) this.onIdle?.();
      isHeld = false;
    };
  }

  /** Asks the app's `inTransaction`. Gives the error to roll back with, once it has not said yes. */
  async check(inTransaction: () => unknown): Promise<Error | undefined> {
    try {
      if (!this.lost && !(await inTransaction())) this.lost = transactionLost();
    } catch (cause) {
      this.lost = transactionLost(cause);
    }
    return this.lost;
  }

  /** `teardown` runs when the waiting is over. */
  onClose(teardown: () => void): void {
    this.teardowns.push(teardown);
  }

  /** Waits for what is running. False if `limitMs` passed first. */
  async close(limitMs: number): Promise<boolean> {
    let timer: NodeJS.Timeout | undefined;
    const hasEnded = await new Promise<boolean>((resolve) => {
      const stop = (): void => {
        this.isOpen = false;
        resolve(this.isIdle);
      };
      if (this.isIdle) return stop();
      this.onIdle = stop;
      timer = setTimeout(stop, limitMs);
    });
    clearTimeout(timer);
    for (const teardown of this.teardowns.splice(0)) teardown();
    return hasEnded;
  }
}
