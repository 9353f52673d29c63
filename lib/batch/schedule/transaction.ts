import { performance } from 'node:perf_hooks';
import { logError } from '../../response/log.js';
import type { ReplyFields } from '../../envelope/reply-fields.js';
import { isCausedBy } from '../../support/values.js';
import type { Call } from '../../call/call.js';
import { forgetFailedWork } from '../once-per-batch.js';
import { rolledBack, skippedAfterFailure } from '../refusals.js';
import type { Batch } from '../batch.js';
import { checkTransaction } from './check-transaction.js';
import type { EarlyEnd } from './lifetime.js';
import { asTransaction } from './nesting.js';
import { Round } from './round.js';
import { RunningMethods } from '../../call/open-transaction.js';

/** One call of `run()`. A hook that retries its transaction makes several. */
interface Attempt {
  readonly round: Round;
  phase: 'calls' | 'methods' | 'ended';
  /** What `run()` rejects with. Without it, an attempt that has ended may be committed. */
  rollback?: Error;
  /** Set if every call has succeeded, but not inside the transaction. */
  lost?: Error;
}

const LEAST_WAIT_MS = 30_000;

/** Runs an atomic batch inside the app's hook, and reports a success only if that has committed. */
export class Transaction {
  private latest?: Attempt;
  private isAnswered = false;
  private resolve?: () => void;

  constructor(
    private readonly batch: Batch,
    private readonly enclosing: RunningMethods | undefined,
  ) {}

  /** Resolves once the items are delivered. A rollback that waits for a method may still be to come. */
  run(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.resolve = resolve;
      if (this.batch.body.calls.length === 0) return resolve();
      this.batch.lifetime.watch((end) => this.onEarlyEnd(end));
      const ended = this.batch.running.add();
      this.callHook().catch(reject).finally(this.enclosing?.hold()).finally(ended);
    });
  }

  private async callHook(): Promise<void> {
    const { limits, caller } = this.batch;
    const run = (): Promise<void> => {
      const done = this.attempt();
      // A hook that forgets to await must not end the process.
      done.catch(() => undefined);
      return done;
    };
    try {
      await limits.transaction?.(run, caller.request);
      if (this.latest?.phase !== 'ended')
        throw new Error('The batch.transaction hook must call run() and wait for it.');
    } catch (exception) {
      return this.onHookFault(exception);
    }
    this.answer(this.latest.rollback && this.undone());
  }

  private async attempt(): Promise<void> {
    // The client has been told of a rollback, so no retry may commit.
    if (this.isAnswered) throw this.latest?.rollback ?? new BatchOver();
    this.abandonCalls();
    if (this.latest) forgetFailedWork(this.batch);
    const methods = new RunningMethods();
    const attempt: Attempt = { round: new Round(this.batch, methods), phase: 'calls' };
    this.latest = attempt;
    await asTransaction(methods, () => this.runRound(attempt, methods));
    attempt.phase = 'ended';
    if (attempt.rollback) throw attempt.rollback;
  }

  private async runRound(attempt: Attempt, methods: RunningMethods): Promise<void> {
    await attempt.round.run();
    attempt.phase = 'methods';
    const failed = attempt.round.calls.find(({ hasFailed }) => hasFailed);
    if (failed) {
      attempt.rollback ??= new Error('A call of the atomic batch failed.', { cause: failed.cause });
      const isLate = this.batch.lifetime.earlyEnd(performance.now())?.isTimeout;
      if (attempt === this.latest && (isLate || !methods.isIdle)) this.answer(rolledBack);
    }
    await this.awaitMethods(attempt, methods);
    if (!attempt.rollback) await this.checkBeforeCommit(attempt, methods);
  }

  private async checkBeforeCommit(attempt: Attempt, methods: RunningMethods): Promise<void> {
    const { inTransaction } = this.batch.limits;
    attempt.lost = methods.lost ?? (inTransaction && (await checkTransaction(inTransaction)));
    attempt.rollback ??= attempt.lost;
    // The client has been told that the batch has failed.
    if (this.batch.caller.isAnswered()) attempt.rollback ??= new BatchOver();
  }

  /** What stands in place of each success of an attempt that is rolled back. */
  private undone(): ReplyFields {
    const lost = this.isAnswered ? undefined : this.latest?.lost;
    return lost ? (this.calls()[0] as Call).report(lost, 'Batch transaction') : rolledBack;
  }

  /** Outside a live transaction most drivers write straight to the pool. */
  private async awaitMethods(attempt: Attempt, methods: RunningMethods): Promise<void> {
    const { timeoutMs } = this.batch.limits;
    const limitMs = Math.max(LEAST_WAIT_MS, timeoutMs);
    // A call may have succeeded without waiting for its method, or for a batch that it dispatched.
    const giveUp = (): void => {
      if (attempt.rollback) return;
      const summary = `An atomic batch is rolled back, because work that one of its calls began took longer than ${timeoutMs} ms.`;
      logError(summary);
      attempt.rollback = new Error(summary);
      this.answer(rolledBack);
    };
    const timer = methods.isIdle ? undefined : setTimeout(giveUp, timeoutMs);
    const hasEnded = await methods.close(limitMs);
    clearTimeout(timer);
    if (hasEnded) return;
    giveUp();
    logError(
      `An atomic batch is rolled back while one of its methods still runs, after ${limitMs} ms of waiting. What it writes from now on may be stored. Make it heed its @ActionSignal().`,
    );
  }

  /** Running calls end by themselves, and a commit is waited for, since it decides the items. */
  private onEarlyEnd(end: EarlyEnd): void {
    const { latest } = this;
    if (!latest) return this.answer(end.skip);
    if (!end.isTimeout || latest.phase === 'calls') return;
    if (latest.phase === 'methods') latest.rollback ??= end.reason;
    if (latest.rollback) this.answer(rolledBack);
  }

  private onHookFault(exception: unknown): void {
    const rollback = this.latest?.rollback;
    if (rollback || this.isAnswered) {
      const isOurs = isCausedBy(exception, rollback) || exception instanceof BatchOver;
      if (!isOurs) logError('A batch could not be rolled back', exception);
      return this.answer(this.undone());
    }
    // The transaction did not begin or commit. That is reported once, and is every call's answer.
    const calls = this.calls();
    const reply = (calls[0] as Call).report(exception, 'Batch transaction');
    this.abandonCalls();
    this.deliver(calls, () => (reply.status === 'success' ? rolledBack : reply));
  }

  /** If the hook has moved on without waiting, further calls would run outside its transaction. */
  private abandonCalls(): void {
    if (!this.latest || this.latest.phase === 'ended') return;
    const reason = (this.latest.rollback ??= new BatchOver());
    this.latest.round.stop({ skip: skippedAfterFailure, reason, isTimeout: false });
  }

  /** `undone` replaces every item that is not a failure already. Without it, the batch is kept. */
  private answer(undone: ReplyFields | undefined): void {
    if (this.isAnswered) return;
    if (!undone && this.latest) this.batch.keepChanges(this.latest.round);
    this.deliver(this.calls(), undone && ((call) => (call.hasFailed ? undefined : undone)));
  }

  private deliver(calls: readonly Call[], undo?: (call: Call) => ReplyFields | undefined): void {
    this.isAnswered = true;
    for (const call of calls) {
      if (undo) call.undo(undo(call));
      this.batch.deliver(call);
    }
    this.resolve?.();
  }

  private calls(): readonly Call[] {
    return (this.latest?.round ?? new Round(this.batch, undefined)).calls;
  }
}

class BatchOver extends Error {
  override readonly message = 'The atomic batch is over.';
}
