import { Injectable } from '@nestjs/common';

const READER_CHECK_MS = 250;

interface RunningWork {
  /** False while the work only waits for a client that may never read. Unset when the work ends. */
  isBusy?: () => boolean;
}

/**
 * Makes `app.close()` wait for running batches. The HTTP server would wait only for batches whose
 * client is still connected.
 */
@Injectable()
export class RunningBatches {
  /** True while shutdown waits for batches. The server still listens, but must refuse new ones. */
  isDraining = false;
  private readonly running = new Set<RunningWork>();
  private onEnd?: () => void;

  /** Returns the function to call when the work has ended. */
  add(isBusy: () => boolean = () => true): () => void {
    const work: RunningWork = { isBusy };
    this.running.add(work);
    return () => {
      // V8's discarded `Set` tables still point to `work`, and would keep the batch in memory.
      work.isBusy = undefined;
      this.running.delete(work);
      this.onEnd?.();
    };
  }

  /** Waits before the HTTP adapter closes, since a call to a route needs the adapter. */
  beforeApplicationShutdown(): Promise<void> {
    return this.drain();
  }

  /** Waits again, for batches that began since, or whose client the server has disconnected. */
  onApplicationShutdown(): Promise<void> {
    return this.drain();
  }

  private async drain(): Promise<void> {
    // Does not wait for batches that begin later, since a job may dispatch batches for ever.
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
