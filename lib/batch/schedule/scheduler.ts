// Imported because the global `performance` is a getter, and every call reads the clock.
import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { logError } from '../../core/log.js';
import type { ReplyFields } from '../../core/replies/reply-fields.js';
import { isThenable, type MaybePromise } from '../../core/support/maybe-promise.js';
import type { ReceivedCall } from '../batch-body.js';
import type { AbortCause } from '../call/call-abort.js';
import { Call, type CallSetup, type Next, type Outcome } from '../call/call.js';
import { ItemFactory } from '../call/item.js';
import type { OpenTransaction } from '../call/open-transaction.js';
import type { RunnableAction, Sharing } from '../call/runnable-action.js';
import { TimeLimit } from '../call/time-limit.js';
import { ReferenceFiller } from '../refs/reference-filler.js';
import type { Reference } from '../refs/references.js';
import { skipped, skippedAfterFailure } from '../refusals.js';
import type { Handover } from '../request/handover.js';
import { ByteBudget } from '../response/byte-budget.js';
import type { BatchCall } from '../wire.js';
import type { Batch, EndedCall } from './batch.js';
import { CallQueue } from './call-queue.js';

const TURN_MS = 10;

interface StartedCall {
  readonly call: Call;
  readonly startedAt: number;
}

/** Starts each call of a batch once. A retried transaction uses a new scheduler. */
export class Scheduler {
  private readonly references: ReferenceFiller | undefined;
  private readonly budget: ByteBudget | undefined;
  /** The running calls, by their index in the batch. */
  private readonly running: (StartedCall | undefined)[] = [];
  private handover: Handover;
  private readonly setup: CallSetup;
  /** Set once the batch must stop. Each call that has not started gets this reply. */
  private skip: ReplyFields | undefined = undefined;
  private now = performance.now();
  private lastTurnAt = this.now;
  /** Ends the wait for a slow client, or for a parallel call. */
  private wake: (() => void) | undefined = undefined;

  constructor(
    private readonly batch: Batch,
    transaction: OpenTransaction | undefined,
    private readonly onEnded: (ended: EndedCall) => void,
  ) {
    const { body, origin, settings, responder, writer, handover } = batch;
    const { maxResponseBytes, timeoutMs } = settings.batch;
    const items = new ItemFactory(settings, responder, (json) => this.admits(json));
    const references =
      body.calls.some(({ refs }) => refs) && body.calls.flatMap(({ refs }) => refs ?? []);
    this.references = references ? new ReferenceFiller(references, settings.batch) : undefined;
    this.budget = body.atomic || writer.holdsItems ? new ByteBudget(maxResponseBytes) : undefined;
    this.handover = handover;
    this.setup = {
      origin,
      transaction,
      items,
      timeLimit: new TimeLimit(timeoutMs),
      handOver: (call, outcome) => this.handOver(call, outcome),
    };
  }

  /** Resolves to the final handover once every call has ended. */
  async run(): Promise<Handover> {
    const { actions, origin, body, lifetime } = this.batch;
    for (const store of actions.stores) store.beginCalls?.(origin);
    lifetime.listen((end) => this.stop(end));
    await (body.parallel ? this.runInParallel() : this.runInOrder());
    this.setup.timeLimit.close();
    return this.handover;
  }

  /** Skips the calls that have not started, and stops those that run. */
  stop(cause: AbortCause): void {
    this.skip ??= cause.skip;
    for (const started of this.running) started?.call.stop(cause);
    this.wake?.();
  }

  /** Returns the running call at `index`, or creates the call if it has not started. */
  pendingCall(index: number): Call {
    return this.running[index]?.call ?? this.createCall(index);
  }

  private createCall(index: number, action?: RunnableAction): Call {
    const { service = '', action: name = '', args, id } = this.received(index);
    const input: BatchCall = { service, action: name, args };
    if (id !== undefined) input.id = id;
    const keys = this.batch.keysOf?.(index);
    return new Call(index, input, action?.definition, keys, this.handover, this.setup);
  }

  private async runInOrder(): Promise<void> {
    for (let index = 0; index < this.batch.body.calls.length; index++) {
      while (this.mustPause()) await this.pause();
      const outcome = this.start(index);
      this.finish(index, isThenable(outcome) ? await outcome : outcome);
    }
  }

  private async runInParallel(): Promise<void> {
    const { body, settings } = this.batch;
    const sharingOf = (index: number): Sharing => {
      const found = this.find(index);
      return 'status' in found ? 'none' : found.sharingFor(this.batch.origin);
    };
    const queue = new CallQueue(body.calls, sharingOf, settings.batch.maxConcurrency);
    const end = (index: number, outcome: Outcome): void => {
      queue.end(index);
      this.wake?.();
      this.finish(index, outcome);
    };
    while (!queue.isDone) {
      const index = queue.take();
      if (index === undefined) {
        await new Promise<void>((resolve) => (this.wake = resolve));
        continue;
      }
      while (this.mustPause()) await this.pause();
      const outcome = this.start(index);
      if (!isThenable(outcome)) end(index, outcome);
      else outcome.then((it) => end(index, it)).catch(logLostItem);
    }
  }

  /** Returns a promise only if the call is asynchronous. */
  private start(index: number): MaybePromise<Outcome> {
    const found = this.find(index);
    const call = this.createCall(index, 'status' in found ? undefined : found);
    this.running[index] = { call, startedAt: this.now };
    const outcome = call.run(this.stepsOf(index, found));
    if (isThenable(outcome)) this.batch.lifetime.watch();
    return outcome;
  }

  private stepsOf(index: number, found: RunnableAction | ReplyFields): Next {
    const { refusal, refs } = this.received(index);
    if ('status' in found) return refusing(this.skip ?? found);
    const reply = this.skip ?? refusal;
    if (reply) return refusing(reply);
    const steps = found.stepsFor(this.batch.origin);
    return refs && this.references ? fillingIn(this.references, refs, steps) : steps;
  }

  private handOver(call: Call, { item, headers }: Outcome): void {
    const hasHttp = call.openedHttp ?? headers;
    const handover = hasHttp && this.handover.after(call.http, !item.hasFailed, headers?.cookies);
    if (!item.hasFailed) this.references?.keep(call.index, item.json);
    if (handover) this.handover = handover;
  }

  private finish(index: number, outcome: Outcome): void {
    const { call, startedAt } = this.running[index] as StartedCall;
    this.running[index] = undefined;
    const { body, settings } = this.batch;
    if (outcome.item.hasFailed && (body.atomic || body.stopOnFailure))
      this.skip ??= skippedAfterFailure;
    const durationMs = settings.batch.onItem ? performance.now() - startedAt : 0;
    this.onEnded({ call, outcome, durationMs });
  }

  /** Whether the next call must wait for a slow client, or give the event loop a turn. */
  private mustPause(): boolean {
    this.now = performance.now();
    this.batch.lifetime.check(this.now);
    return !this.skip && (this.batch.writer.isFull || this.now - this.lastTurnAt >= TURN_MS);
  }

  private async pause(): Promise<void> {
    const { writer, lifetime } = this.batch;
    lifetime.watch();
    if (writer.isFull) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        writer.onDrain(resolve);
      });
    }
    await nextTurn();
    this.lastTurnAt = performance.now();
  }

  /** Whether the batch has room for an item. Once an item does not fit, later calls are skipped. */
  private admits(json: string): boolean {
    if (!this.budget || this.budget.admit(json)) return true;
    this.skip ??= skipped(`the answer reached maxResponseBytes, ${this.budget.maxBytes} bytes`);
    return false;
  }

  private find(index: number): RunnableAction | ReplyFields {
    const { service, action } = this.received(index);
    return this.batch.actions.find(service, action);
  }

  private received(index: number): ReceivedCall {
    return this.batch.body.calls[index] as ReceivedCall;
  }
}

export function refuse(call: Call, reply: ReplyFields): Outcome {
  const item = call.items.ofRefusal(call, reply);
  call.end({ item, dropsHeaders: true });
  return { item };
}

function refusing(reply: ReplyFields): Next {
  return (call) => refuse(call, reply);
}

function fillingIn(filler: ReferenceFiller, refs: readonly Reference[], steps: Next): Next {
  return (call) => {
    const refusal = filler.fill(call.input, refs);
    return refusal ? refuse(call, refusal) : steps(call);
  };
}

function logLostItem(fault: unknown): void {
  logError('The item of a call could not be sent', fault);
}
