import { Injectable } from '@nestjs/common';

const READER_CHECK_MS = 250;

interface Running {
  /** Whether it does nothing but wait for a reader, which may never read. */
  readonly isWaitingForReader: () => boolean;
}

/** Makes `app.close()` wait for batches. The server would wait only for those with a client. */
@Injectable()
export class RunningBatches {
  /** Set while the last batches end. The server would be closed by now, but for them. */
  isDraining = false;
  private readonly running = new Set<Running>();
  private onEnd?: () => void;

  /** Gives the function to call when the work has ended. */
  add(isWaitingForReader: () => boolean = () => false): () => void {
    const work = { isWaitingForReader };
    this.running.add(work);
    return () => {
      this.running.delete(work);
      this.onEnd?.();
    };
  }

  /** Before the adapter closes, since a call to a route has to pass through it. */
  beforeApplicationShutdown(): Promise<void> {
    return this.drain();
  }

  /** For batches that have begun since, or whose reader the closing server has cut off. */
  onApplicationShutdown(): Promise<void> {
    return this.drain();
  }

  private async drain(): Promise<void> {
    // A job may dispatch batches for ever, so those that begin later are not waited for.
    const awaited = [...this.running];
    const isAtWork = (work: Running): boolean =>
      this.running.has(work) && !work.isWaitingForReader();
    this.isDraining = true;
    while (awaited.some(isAtWork)) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.onEnd = resolve;
        timer = setTimeout(resolve, READER_CHECK_MS);
      });
      clearTimeout(timer);
    }
    this.isDraining = false;
  }
}
