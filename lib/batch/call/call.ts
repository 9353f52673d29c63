import { performance } from 'node:perf_hooks';
import { isObservable } from 'rxjs';
import { logError } from '../../answer/log.js';
import type { ReplyFields } from '../../envelope/reply-fields.js';
import { isThenable } from '../../support/maybe-promise.js';
import { isCausedBy } from '../../support/values.js';
import type { RunnableAction, Sharing } from '../actions/runnable-action.js';
import type { PendingHeaders } from '../isolation/pending-headers.js';
import type { ReceivedCall } from '../parse/batch-body.js';
import { ownResponseReply, timeoutError } from '../refusals.js';
import type { RouteRequest } from '../routes/route-request.js';
import type { Round } from '../schedule/round.js';
import { type AbortCause, CallAbort } from './call-abort.js';
import { CallContext } from './call-context.js';
import { CallItem } from './call-item.js';
import { CallMessages } from './call-messages.js';
import { lastValue } from './enhancers.js';
import { prepareArguments } from './prepare-arguments.js';
import { surround } from './surroundings.js';

/** A call is `answered` once it has an item, and `over` once its `aroundCall` hook has ended too. */
type State = 'waiting' | 'running' | 'answered' | 'over';

/**
 * One call of a batch. It owns its request, headers, signal, timer and outcome. Its life goes from
 * `start` through `run`, `follow` or `fail`, and `settle` to `finish`, unless `abort` cuts it short.
 */
export class Call extends CallItem {
  /** Absent if the call is refused before it runs. */
  readonly action: RunnableAction | undefined;
  /** The URL and body of a call to a route. */
  route: RouteRequest | undefined = undefined;
  /** Absent for as long as nothing has looked at the call's request or response. */
  messages: CallMessages | undefined = undefined;
  durationMs = 0;
  /** Set while `aroundCall` runs, which decides when the call ends. */
  onOutcome: (() => void) | undefined = undefined;
  private state: State = 'waiting';
  private readonly refusal: ReplyFields | undefined;
  private isPastEnhancers = false;
  private startedAt = 0;
  private changeCount = 0;
  private timer: NodeJS.Timeout | undefined = undefined;
  private stopHoldingTransaction: (() => void) | undefined = undefined;
  private ownAbort: CallAbort | undefined = undefined;
  private ownContext: CallContext | undefined = undefined;

  constructor(
    received: ReceivedCall,
    readonly index: number,
    round: Round,
  ) {
    super(received, round);
    const found = this.batch.actions.find(received.service, received.action);
    this.refusal = 'status' in found ? found : received.refusal;
    this.action = 'status' in found ? undefined : found;
  }

  get request(): unknown {
    return this.ownMessages().request;
  }

  get response(): unknown {
    return this.ownMessages().response;
  }

  get pendingHeaders(): PendingHeaders | undefined {
    return this.messages?.headers;
  }

  get context(): CallContext {
    return (this.ownContext ??= new CallContext(this, (this.action as RunnableAction).definition));
  }

  get aborting(): CallAbort {
    return (this.ownAbort ??= new CallAbort());
  }

  /** Why its signal has fired, if it has. */
  get abortedBy(): AbortCause | undefined {
    return this.ownAbort?.cause;
  }

  get isOver(): boolean {
    return this.state === 'over';
  }

  get sharing(): Sharing {
    return this.action?.sharingIn(this.batch) ?? 'none';
  }

  /** Whether it has request-scoped instances that no other call has. */
  get hasOwnScope(): boolean {
    return this.action?.hasScopePerCall === true;
  }

  /** Whether its code may run in another async context than the batch's. */
  get hasOwnContext(): boolean {
    return this.messages !== undefined || this.action?.isSurrounded === true;
  }

  ownMessages(): CallMessages {
    if (this.messages) return this.messages;
    this.messages = new CallMessages(this, this.changeCount);
    if (this.isPastEnhancers) this.messages.journal.beginParameters();
    return this.messages;
  }

  /** From here to the method's end, the call works on the objects that the request really holds. */
  beginParameters(): void {
    this.isPastEnhancers = true;
    this.messages?.journal.beginParameters();
  }

  /** Runs the call, unless `skip` is its answer. The round is told when it has ended. */
  start(now: number, skip: ReplyFields | undefined): void {
    this.state = 'running';
    this.startedAt = now;
    this.changeCount = this.round.changes.length;
    try {
      const refusal = skip ?? this.refusal ?? prepareArguments(this);
      if (refusal) this.refuse(refusal);
      else if (this.action?.isSurrounded) surround(this);
      else this.run();
    } catch (exception) {
      this.fail(exception);
    }
    if (this.isOver) return;
    this.timer = setTimeout(timeOut, this.batch.limits.timeoutMs, this);
  }

  /** Guards, interceptors, pipes and the method. */
  run(): void {
    try {
      this.follow((this.action as RunnableAction).run(this));
    } catch (exception) {
      this.fail(exception);
    }
  }

  /** Fires the signal of a running call. On a timeout it is answered at once. */
  abort(cause: AbortCause): void {
    if (this.state === 'waiting' || this.isOver) return;
    if (!cause.isTimeout) return this.aborting.fire(cause);
    this.keepsHeaders = false;
    this.setException(cause.reason);
    this.state = 'over';
    this.aborting.fire(cause);
    this.finish();
  }

  throwIfAborted(): void {
    if (this.abortedBy) throw this.abortedBy.reason;
  }

  /** Ends the call whose `aroundCall` hook has ended. A fault of the hook outranks a success. */
  release(fault?: { exception: unknown }): void {
    if (fault && (this.isOver || this.hasFailed)) {
      logError(`${this.label()}: the batch.aroundCall hook failed`, fault.exception);
    } else if (fault) {
      this.keepsHeaders = false;
      this.setException(fault.exception);
    }
    if (this.isOver) return;
    if (this.state === 'running')
      this.abort({ reason: new Error('The aroundCall hook has ended.') });
    this.finish();
  }

  /** A guard that answers by itself, as with a redirect, would otherwise answer for every call. */
  refuseOwnResponse(statusCode: number, isInMethod: boolean): void {
    if (this.state !== 'running') return;
    this.keepsHeaders = false;
    this.setReply(ownResponseReply(statusCode, isInMethod));
    // Such a guard may never give a verdict.
    this.stopHoldingTransaction?.();
    this.settle();
    this.aborting.fire({ reason: new Error('The call has written its own response.') });
  }

  /** Drops the headers of a call that was rolled back, and replaces its item if `reply` is given. */
  undo(reply: ReplyFields | undefined): void {
    this.keepsHeaders = false;
    if (!reply) return;
    this.setRefusal(reply);
    if (this.state === 'running') this.settle();
  }

  private follow(result: unknown): void {
    if (typeof result === 'object') {
      if (isThenable(result)) return this.await(result);
      if (isObservable(result)) return this.await(lastValue(result, this));
    }
    if (this.state !== 'running') return;
    const action = this.action as RunnableAction;
    if (this.received.id === undefined && action.isPlain(result, this)) this.setData(result);
    else this.setReply(action.toReply(result, this));
    this.settle();
  }

  private await(result: PromiseLike<unknown>): void {
    const promise = Promise.resolve(result);
    // A guard, pipe or interceptor may write after the call's timeout, as a method may.
    this.stopHoldingTransaction = this.round.methods?.holdUntil(promise);
    promise.then(
      (value) => {
        try {
          this.follow(value);
        } catch (exception) {
          this.fail(exception);
        }
      },
      (exception: unknown) => this.fail(exception),
    );
  }

  private fail(exception: unknown): void {
    // An action that stops when told to has done nothing worth reporting.
    const { abortedBy } = this;
    const hasHeeded = abortedBy && isCausedBy(exception, abortedBy.reason);
    if (this.state === 'running') {
      if (hasHeeded && abortedBy.skip) return this.refuse(abortedBy.skip);
      this.setException(exception);
      this.settle();
    } else if (abortedBy?.isTimeout && !hasHeeded) {
      logError(`${this.label()} failed after its timeout`, exception);
    }
  }

  private refuse(reply: ReplyFields): void {
    this.setRefusal(reply);
    this.settle();
  }

  private settle(): void {
    this.state = 'answered';
    if (this.onOutcome) this.onOutcome();
    else this.finish();
  }

  private finish(): void {
    this.state = 'over';
    this.onOutcome?.();
    if (this.timer) this.round.retire(this.timer);
    if (this.batch.limits.onItem) this.durationMs = performance.now() - this.startedAt;
    this.round.onEnded(this);
  }
}

function timeOut(call: Call): void {
  const reason = timeoutError(`The call took longer than ${call.batch.limits.timeoutMs} ms.`);
  call.abort({ reason, isTimeout: true });
}
