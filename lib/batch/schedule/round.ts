import { AsyncResource } from 'node:async_hooks';
// The global is a getter, and the clock is read for every call.
import { performance } from 'node:perf_hooks';
import type { ReplyFields } from '../../envelope/reply-fields.js';
import { Call } from '../../call/call.js';
import type { Change } from '../../isolation/changes.js';
import { ReferenceFiller } from '../refs/reference-filler.js';
import { skipped, skippedAfterFailure } from '../refusals.js';
import type { SignIn } from '../../isolation/in-process/sign-in.js';
import type { Batch } from '../batch.js';
import { ByteBudget } from '../byte-budget.js';
import { type CallQueue, InOrder, InParallel } from './call-queue.js';
import type { EarlyEnd } from './lifetime.js';
import type { RunningMethods } from '../../call/open-transaction.js';

const TURN_MS = 10;

/** One pass through the calls of a batch. A transaction that is tried again makes several. */
export class Round {
  readonly calls: readonly Call[];
  /** What the methods that have succeeded so far set on their requests. */
  readonly changes: Change[] = [];
  signIn: SignIn;
  readonly references: ReferenceFiller | undefined;
  private readonly queue: CallQueue;
  private readonly budget: ByteBudget | undefined;
  // A call must start in the batch's async context, not in that of the call which ended before it.
  private readonly scope = new AsyncResource('nestjs-jsend');
  private unanswered: number;
  private skip?: ReplyFields;
  private state: 'idle' | 'starting' | 'yielding' | 'held' = 'idle';
  private lastTurnAt = performance.now();
  private isWatching = false;
  private retired: NodeJS.Timeout | undefined = undefined;
  private resolve?: () => void;

  /** `methods` counts for the transaction that the calls run in, if there is one. */
  constructor(
    readonly batch: Batch,
    readonly methods: RunningMethods | undefined,
  ) {
    const { body, limits, outlet } = batch;
    this.calls = body.calls.map((received, index) => new Call(received, index, this));
    this.unanswered = this.calls.length;
    this.signIn = batch.signIn;
    this.queue = body.parallel
      ? new InParallel(this.calls, limits.maxConcurrency)
      : new InOrder(this.calls);
    if (body.atomic || outlet.holdsItems) this.budget = new ByteBudget(limits.maxResponseBytes);
    this.references = body.calls.some(({ refs }) => refs)
      ? new ReferenceFiller(
          body.calls.flatMap(({ refs }) => refs ?? []),
          limits,
        )
      : undefined;
  }

  /** Resolves once every call has its item. */
  run(): Promise<void> {
    return new Promise((resolve) => {
      this.resolve = resolve;
      for (const store of this.batch.actions.stores) store.beginRound?.(this);
      this.startCalls();
    });
  }

  /** Skips the calls that have not started, and aborts those that run. */
  stop(end: EarlyEnd): void {
    this.skip ??= end.skip;
    for (const call of this.calls) call.abort(end);
    if (this.state === 'held') this.resume();
  }

  /** Whether the batch has room for an item. Once it has not, the calls to come are skipped. */
  admits(json: string): boolean {
    if (!this.budget || this.budget.admit(json)) return true;
    this.skip ??= skipped(`the answer reached maxResponseBytes, ${this.budget.maxBytes} bytes`);
    return false;
  }

  /**
   * Clears the timer of a call that has ended, once the next call has set its own. Node drops its list
   * of timers whenever that is empty, and making it anew is a large part of a quick call's cost.
   */
  retire(timer: NodeJS.Timeout | undefined): void {
    if (this.retired) clearTimeout(this.retired);
    this.retired = timer;
  }

  /** Told by a call that it has its item. */
  onEnded(call: Call): void {
    if (call.hasOwnContext) this.moveOnInScope(call);
    else this.moveOn(call);
  }

  private moveOnInScope(call: Call): void {
    this.scope.runInAsyncScope(() => this.moveOn(call));
  }

  private moveOn(call: Call): void {
    const { atomic, stopOnFailure } = this.batch.body;
    const changeCount = this.changes.length;
    if (!call.hasFailed) {
      this.references?.keep(call.index, call.json);
      call.passOnChanges(this.changes);
    } else if (atomic || stopOnFailure) this.skip ??= skippedAfterFailure;
    if (this.changes.length > changeCount || call.hasHeaders) {
      this.signIn = this.signIn.after(this.changes.slice(changeCount), call.cookies());
    }
    if (!atomic) this.batch.deliver(call);
    this.unanswered--;
    this.queue.end(call);
    if (this.state === 'idle') this.startCalls();
  }

  private startCalls(): void {
    this.state = 'starting';
    for (let call = this.queue.peek(); call; call = this.queue.peek()) {
      const now = performance.now();
      const skip = this.batch.lifetime.earlyEnd(now)?.skip ?? this.skip;
      if (!skip && this.pauses(now)) break;
      this.queue.start(call);
      call.start(now, this.skip ?? skip);
    }
    if (this.state === 'starting') this.state = 'idle';
    this.retire(undefined);
    if (this.unanswered === 0) return this.resolve?.();
    if (this.isWatching) return;
    this.isWatching = true;
    this.batch.lifetime.watch((end) => this.scope.runInAsyncScope(() => this.stop(end)));
  }

  /** Waits for a slow reader, or gives the event loop a turn. */
  private pauses(now: number): boolean {
    const { outlet } = this.batch;
    if (outlet.isFull) {
      this.state = 'held';
      outlet.onDrain(() => this.state === 'held' && this.resume());
    } else if (now - this.lastTurnAt >= TURN_MS) this.resume();
    return this.state !== 'starting';
  }

  private resume(): void {
    this.state = 'yielding';
    setImmediate(() => {
      this.lastTurnAt = performance.now();
      this.scope.runInAsyncScope(() => this.startCalls());
    });
  }
}
