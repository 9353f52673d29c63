import { setMaxListeners } from 'node:events';
import { isObservable } from 'rxjs';
import { logError } from '../../answer/log.js';
import type { ReplyFields } from '../../envelope/reply-fields.js';
import { isThenable } from '../../support/maybe-promise.js';
import { isCausedBy } from '../../support/values.js';
import type { RunnableAction, Sharing } from '../actions/runnable-action.js';
import { applyChanges, type Change } from '../isolation/changes.js';
import type { PendingHeaders } from '../isolation/pending-headers.js';
import type { ReceivedCall } from '../parse/batch-body.js';
import { ownResponseReply, timeoutError } from '../refusals.js';
import type { RouteRequest } from '../routes/route-request.js';
import type { EarlyEnd } from '../schedule/lifetime.js';
import type { Round } from '../schedule/round.js';
import { CallContext } from './call-context.js';
import { CallItem } from './call-item.js';
import { CallMessages } from './call-messages.js';
import { lastValue } from './enhancers.js';
import { prepareArguments } from './prepare-arguments.js';
import { surround } from './surroundings.js';

/** One call of a batch. It owns its request, headers, signal, timer and outcome. */
export class Call extends CallItem {
  /** Absent if the call is refused before it runs. */
  readonly action: RunnableAction | undefined;
  /** The URL and body of a call to a route. */
  route: RouteRequest | undefined = undefined;
  /** Absent for as long as nothing has looked at the call's request or response. */
  messages: CallMessages | undefined = undefined;
  durationMs = 0;
  /** Why its signal has fired, if it has. */
  abortedBy: (Pick<EarlyEnd, 'reason'> & Partial<EarlyEnd>) | undefined = undefined;
  /** Set while `aroundCall` runs, which decides when the call ends. */
  onOutcome: (() => void) | undefined = undefined;
  private state: 'waiting' | 'running' | 'answered' | 'over' = 'waiting';
  private readonly refusal: ReplyFields | undefined;
  private isPastEnhancers = false;
  private startedAt = 0;
  private changeCount = 0;
  private timer: NodeJS.Timeout | undefined = undefined;
  private controller: AbortController | undefined = undefined;
  private abortListeners: ((reason: Error) => void)[] | undefined = undefined;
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

  get signal(): AbortSignal {
    if (!this.controller) {
      this.controller = new AbortController();
      // Each batch that the method dispatches listens to it.
      setMaxListeners(0, this.controller.signal);
      if (this.abortedBy) this.controller.abort(this.abortedBy.reason);
    }
    return this.controller.signal;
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
  abort(end: Pick<EarlyEnd, 'reason'> & Partial<EarlyEnd>): void {
    if (this.state === 'waiting' || this.isOver) return;
    const isFirst = !this.abortedBy;
    this.abortedBy = { ...end, reason: this.abortedBy?.reason ?? end.reason };
    if (end.isTimeout) {
      this.keepsHeaders = false;
      this.setException(end.reason);
      this.state = 'over';
    }
    if (isFirst) this.controller?.abort(end.reason);
    for (const listener of this.abortListeners ?? []) listener(this.abortedBy.reason);
    if (end.isTimeout) this.finish();
  }

  /** Unlike a listener on `signal`, this one also hears of a timeout that follows a hang-up. */
  onAbort(listener: (reason: Error) => void): void {
    (this.abortListeners ??= []).push(listener);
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
    this.abortedBy ??= { reason: new Error('The call has written its own response.') };
    this.setReply(ownResponseReply(statusCode, isInMethod));
    this.settle();
  }

  /** Drops the headers of a call that was rolled back, and replaces its item if `reply` is given. */
  undo(reply: ReplyFields | undefined): void {
    this.keepsHeaders = false;
    if (!reply) return;
    this.setRefusal(reply);
    if (this.state === 'running') this.settle();
  }

  /** Adds what the method set on its request to `changes`, for the calls to come. */
  passOnChanges(changes: Change[]): void {
    if (!this.messages) return;
    for (const change of this.messages.journal.changes) {
      if (change.root) applyChanges(change.root, [change]);
      else if (!this.route?.owns(change)) changes.push(change);
    }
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

  private await(promise: PromiseLike<unknown>): void {
    Promise.resolve(promise).then(
      (result) => {
        try {
          this.follow(result);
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
