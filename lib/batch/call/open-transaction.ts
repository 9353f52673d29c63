import { transactionLost } from './errors.js';

/** Counts the work running in a transaction, so that the transaction can wait for that work. */
export class OpenTransaction {
  /** False once the transaction may have ended. No more work may start then. */
  isOpen = true;
  /** Set once `inTransaction` has found a call outside the transaction. */
  lost?: Error;
  private count = 0;
  private onIdle?: () => void;
  private readonly teardowns: (() => void)[] = [];

  get isIdle(): boolean {
    return this.count === 0;
  }

  /** Keeps the transaction open until the returned function is called. */
  hold(): () => void {
    let isHeld = true;
    this.count++;
    return () => {
      if (isHeld && --this.count === 0) this.onIdle?.();
      isHeld = false;
    };
  }

  /** Calls the app's `inTransaction`. Returns the rollback error if any check so far has failed. */
  async check(inTransaction: () => unknown): Promise<Error | undefined> {
    try {
      if (!this.lost && !(await inTransaction())) this.lost = transactionLost();
    } catch (cause) {
      this.lost = transactionLost(cause);
    }
    return this.lost;
  }

  /** Runs `teardown` once `close` has finished waiting. */
  onClose(teardown: () => void): void {
    this.teardowns.push(teardown);
  }

  /** Waits for the running work. Resolves to false if `limitMs` passes first. */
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
