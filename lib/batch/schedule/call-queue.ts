import type { Call } from '../../call/call.js';

/** Decides which call of a batch may start next. */
export interface CallQueue {
  /** The call that may start now, if there is one. */
  peek(): Call | undefined;
  start(call: Call): void;
  end(call: Call): void;
}

export class InOrder implements CallQueue {
  private next = 0;
  private isBusy = false;

  constructor(private readonly calls: readonly Call[]) {}

  peek(): Call | undefined {
    return this.isBusy ? undefined : this.calls[this.next];
  }

  start(): void {
    this.next++;
    this.isBusy = true;
  }

  end(): void {
    this.isBusy = false;
  }
}

/**
 * A call joins the queue once its sources have answered, so waiting never takes up a slot. One that
 * may write its verdict into shared state overlaps with no other that uses that state.
 */
export class InParallel implements CallQueue {
  private readonly ready: Call[] = [];
  private readonly waitingFor = new Map<Call, number>();
  private readonly dependents = new Map<number, Call[]>();
  private readonly running = { all: 0, reads: 0, writes: 0, none: 0 };

  constructor(
    calls: readonly Call[],
    private readonly maxConcurrency: number,
  ) {
    for (const call of calls) {
      const { refs } = call.received;
      if (!refs?.length) {
        this.ready.push(call);
        continue;
      }
      const sources = new Set(refs.map(({ sourceIndex }) => sourceIndex));
      this.waitingFor.set(call, sources.size);
      for (const source of sources) {
        if (!this.dependents.get(source)?.push(call)) this.dependents.set(source, [call]);
      }
    }
  }

  peek(): Call | undefined {
    const { all, reads, writes } = this.running;
    if (all >= this.maxConcurrency) return undefined;
    if (reads + writes === 0) return this.ready[0];
    return this.ready.find(({ sharing }) => sharing === 'none' || (sharing === 'reads' && !writes));
  }

  start(call: Call): void {
    if (this.ready[0] === call) this.ready.shift();
    else this.ready.splice(this.ready.indexOf(call), 1);
    this.running.all++;
    this.running[call.sharing]++;
  }

  end(call: Call): void {
    this.running.all--;
    this.running[call.sharing]--;
    for (const dependent of this.dependents.get(call.index) ?? []) {
      const remaining = (this.waitingFor.get(dependent) as number) - 1;
      this.waitingFor.set(dependent, remaining);
      if (remaining === 0) this.ready.push(dependent);
    }
  }
}
