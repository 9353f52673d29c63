import { performance } from 'node:perf_hooks';
import { logError } from '../../core/log.js';
import type { ReplyFields } from '../../core/replies/reply-fields.js';
import { isCausedBy } from '../call/errors.js';
import { OpenTransaction } from '../call/open-transaction.js';
import { forgetFailedWork } from '../once-per-batch.js';
import { rolledBack, skippedAfterFailure } from '../refusals.js';
import type { Handover } from '../request/handover.js';
import type { Batch, EndedCall } from './batch.js';
import type { EarlyEnd } from './lifetime.js';
import { asTransaction } from './nesting.js';
import { refuse, Scheduler } from './scheduler.js';

const LEAST_WAIT_MS = 30_000;

/** One call of `run()`. A hook that retries its transaction makes several. */
class TransactionAttempt {
  readonly transaction = new OpenTransaction();
  readonly ended: EndedCall[] = [];
  readonly scheduler: Scheduler;
  /** In the `methods` phase, the calls have their items, but work that they began may still run. */
  phase: 'calls' | 'methods' | 'ended' = 'calls';
  handover?: Handover;
  /** What `run()` rejects with. If unset when the attempt ends, the hook may commit. */
  rollback?: Error;

  constructor(batch: Batch) {
    this.scheduler = new Scheduler(batch, this.transaction, (call) => this.ended.push(call));
  }
}

/** Runs an atomic batch in the app's `transaction` hook. No success is sent before the commit. */
export class AtomicBatch {
  private latest?: TransactionAttempt;
  private hasSentItems = false;
  /** What `run()` rejects with if the items were sent before the hook first called it. */
  private tooLate?: Error;
  private resolve?: (committed: Handover | undefined) => void;

  /** `hold` is called before the hook. The function that it returns is called after the hook. */
  constructor(
    private readonly batch: Batch,
    private readonly send: (ended: EndedCall) => void,
    private readonly hold: () => () => void,
  ) {}

  /** Resolves once the items are sent. The rollback may come later, if it waits for a method. */
  run(): Promise<Handover | undefined> {
    const { body, lifetime } = this.batch;
    return new Promise((resolve, reject) => {
      this.resolve = resolve;
      if (body.calls.length === 0) return resolve(undefined);
      lifetime.listen((end) => this.onEarlyEnd(end));
      lifetime.watch();
      const release = this.hold();
      this.callHook().catch(reject).finally(release);
    });
  }

  private async callHook(): Promise<void> {
    const { settings, origin } = this.batch;
    const run = (): Promise<void> => {
      const done = this.attempt();
      // If the hook forgets to await `run()`, an unhandled rejection must not end the process.
      done.catch(() => undefined);
      return done;
    };
    try {
      await settings.batch.transaction?.(run, origin.request);
      if (this.latest?.phase !== 'ended') {
        throw new Error('The batch.transaction hook must call run() and wait for it.');
      }
    } catch (exception) {
      return this.onHookFault(exception);
    }
    if (this.latest.rollback) this.sendRolledBack();
    else this.sendCommitted(this.latest);
  }

  private async attempt(): Promise<void> {
    // The client has been told of a rollback, so no retry may commit.
    if (this.hasSentItems) throw this.latest?.rollback ?? (this.tooLate ??= new BatchOver());
    this.abandonCalls();
    if (this.latest) forgetFailedWork(this.batch.origin);
    const attempt = new TransactionAttempt(this.batch);
    this.latest = attempt;
    await asTransaction(attempt.transaction, async () => {
      await this.runCalls(attempt);
      await this.awaitMethods(attempt);
      if (!attempt.rollback) await this.checkBeforeCommit(attempt);
    });
    attempt.phase = 'ended';
    if (attempt.rollback) throw attempt.rollback;
  }

  private async runCalls(attempt: TransactionAttempt): Promise<void> {
    attempt.handover = await attempt.scheduler.run();
    attempt.phase = 'methods';
    const failed = attempt.ended.find(({ outcome }) => outcome.item.hasFailed);
    if (!failed) return;
    const { cause } = failed.outcome.item;
    attempt.rollback ??= new Error('A call of the atomic batch failed.', { cause });
    const isLate = this.batch.lifetime.check(performance.now())?.kind === 'timeout';
    if (attempt === this.latest && (isLate || !attempt.transaction.isIdle)) this.sendRolledBack();
  }

  /**
   * Keeps the transaction open for running methods. After it ends, most drivers would send their
   * writes straight to the pool, where no rollback undoes them.
   */
  private async awaitMethods(attempt: TransactionAttempt): Promise<void> {
    const { transaction } = attempt;
    const { timeoutMs } = this.batch.settings.batch;
    const limitMs = Math.max(LEAST_WAIT_MS, timeoutMs);
    // A call may have succeeded without waiting for its method, or for a batch that it dispatched.
    const giveUp = (): void => {
      if (attempt.rollback) return;
      const summary = `An atomic batch is rolled back, because work that one of its calls began took longer than ${timeoutMs} ms.`;
      logError(summary);
      attempt.rollback = new Error(summary);
      this.sendRolledBack();
    };
    const timer = transaction.isIdle ? undefined : setTimeout(giveUp, timeoutMs);
    const hasEnded = await transaction.close(limitMs);
    clearTimeout(timer);
    if (hasEnded) return;
    giveUp();
    logError(
      `An atomic batch is rolled back while one of its methods still runs, after ${limitMs} ms of waiting. What it writes from now on may be stored. Make it heed its @ActionSignal().`,
    );
  }

  private async checkBeforeCommit(attempt: TransactionAttempt): Promise<void> {
    const { inTransaction } = this.batch.settings.batch;
    const lost = inTransaction && (await attempt.transaction.check(inTransaction));
    // Other code, such as a timeout interceptor, may have told the client that the batch failed.
    attempt.rollback ??= lost ?? (this.batch.caller.hasResponded() ? new BatchOver() : undefined);
  }

  /** The scheduler stops running calls. A commit is waited for, since it decides the items. */
  private onEarlyEnd(end: EarlyEnd): void {
    const { latest } = this;
    if (!latest) return this.sendUndone(end.skip);
    if (end.kind !== 'timeout' || latest.phase === 'calls') return;
    if (latest.phase === 'methods') latest.rollback ??= end.reason;
    if (latest.rollback) this.sendRolledBack();
  }

  private onHookFault(exception: unknown): void {
    const rollback = this.latest?.rollback;
    if (rollback || this.hasSentItems) {
      const isOurs = isCausedBy(exception, rollback ?? this.tooLate);
      const label = this.latest ? 'A batch could not be rolled back:' : 'Batch transaction';
      if (!isOurs) this.report(exception, label);
      return this.sendRolledBack();
    }
    // The transaction did not begin or commit.
    this.abandonCalls();
    this.sendFailed(exception);
  }

  /** If the hook has moved on without waiting, further calls would run outside its transaction. */
  private abandonCalls(): void {
    const { latest } = this;
    if (!latest || latest.phase === 'ended') return;
    latest.rollback ??= new BatchOver();
    latest.scheduler.stop({ skip: skippedAfterFailure, reason: latest.rollback });
  }

  private sendCommitted({ ended, handover }: TransactionAttempt): void {
    if (this.hasSentItems) return;
    this.hasSentItems = true;
    ended.forEach(this.send);
    this.resolve?.(handover);
  }

  private sendRolledBack(): void {
    if (this.hasSentItems) return;
    const { rollback, transaction } = this.latest as TransactionAttempt;
    // No call has failed, so no item would name the cause.
    if (rollback === transaction.lost) this.sendFailed(rollback);
    else this.sendUndone(rolledBack);
  }

  /** Reports the exception once, and makes it every call's item. */
  private sendFailed(exception: unknown): void {
    const reply = this.report(exception, 'Batch transaction');
    this.sendUndone(reply.status === 'success' ? rolledBack : reply, false);
  }

  private report(exception: unknown, label: string): ReplyFields {
    const [{ call }] = this.calls() as [EndedCall];
    return call.items.report(call, exception, label);
  }

  /** Sends `reply` in place of each item, except for kept failures. No call's headers are sent. */
  private sendUndone(reply: ReplyFields, keepsFailures = true): void {
    if (this.hasSentItems) return;
    this.hasSentItems = true;
    for (const ended of this.calls()) {
      const item = ended.outcome?.item;
      const isKept = keepsFailures && item?.hasFailed;
      const outcome = isKept ? { item } : refuse(ended.call, reply);
      this.send({ durationMs: 0, ...ended, outcome });
    }
    this.resolve?.(undefined);
  }

  /** Every call of the batch, whether or not it has ended. */
  private calls(): (Pick<EndedCall, 'call'> & Partial<EndedCall>)[] {
    const { ended, scheduler } = this.latest ?? new TransactionAttempt(this.batch);
    return this.batch.body.calls.map(
      (_received, index) => ended[index] ?? { call: scheduler.pendingCall(index) },
    );
  }
}

class BatchOver extends Error {
  override readonly message = 'The atomic batch is over.';
}
