import { Injectable } from '@nestjs/common';

const READER_CHECK_MS = 250;

interface RunningWork {
  /** False while it only waits for a reader, which may never read. Unset once it has ended. */
  isBusy?: () => boolean;
}

/** Makes `app.close()` wait for batches. The server would wait only for those with a client. */
@Injectable()
export class RunningBatches {
  /** Set while the last batches end. The server would be closed by now, but for them. */
  isDraining = false;
  private readonly running = new Set<RunningWork>();
  private onEnd?: () => void;

  /** Gives the function to call when the work has ended. */
  add(isBusy: () => boolean = () => true): () => void {
    const work: RunningWork = { isBusy };
    this.running.add(work);
    return () => {
      // A set's discarded tables still hold their keys, and would keep the whole batch in memory.
      work.isBusy = undefined;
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
    this.isDraining = true;
    while (awaited.some((work) => work.isBusy?.())) {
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
