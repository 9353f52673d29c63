import type { IncomingHttpHeaders } from 'node:http';
import { performance } from 'node:perf_hooks';
import { isObservable } from 'rxjs';
import { logError } from '../response/log.js';
import type { ReplyFields } from '../envelope/reply-fields.js';
import { isThenable } from '../support/maybe-promise.js';
import { isCausedBy, isObject } from '../support/values.js';
import type { RunnableAction, Sharing } from './runnable-action.js';
import type { Change, Holder } from '../isolation/changes.js';
import { IDEMPOTENCY_KEY } from '../batch/schedule/idempotency-keys.js';
import type { CallHeaders } from '../isolation/views/pending-headers.js';
import type { ReceivedCall } from '../batch/parse/batch-body.js';
import { timeoutError } from '../batch/refusals.js';
import { showContext } from '../isolation/in-process/context-properties.js';
import { SignIn, watchSignIn } from '../isolation/in-process/sign-in.js';
import type { CallableRoute } from '../actions/routes/callable-route.js';
import type { RouteArguments } from '../actions/routes/route-arguments.js';
import { asksForLines } from '../batch/send/accept.js';
import type { Round } from '../batch/schedule/round.js';
import { type AbortCause, CallAbort } from './call-abort.js';
import { CALL, CallContext } from './call-context.js';
import { CallItem } from './item.js';
import { CallMessages } from '../isolation/views/viewed-http.js';
import { lastValue } from './steps/interceptors.js';
import { prepareArguments } from './steps/arguments.js';
import { SentCall, type Target } from './steps/middleware.js';
import { surround } from './steps/around-call.js';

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
  routeArguments: RouteArguments | undefined = undefined;
  /** Set for a call that enters the app as a real request. */
  sent: SentCall | undefined = undefined;
  /** A request that is no view of the batch's. */
  ownRequest: Holder | undefined = undefined;
  /** As it stood when the call started. */
  signIn = SignIn.NONE;
  /** Tells what the method has done to `user` and `headers` on its own request. */
  private ownChanges: (() => Change[]) | undefined = undefined;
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
    return this.ownRequest ?? this.ownMessages().request;
  }

  get response(): unknown {
    return this.sent ? this.sent.response : this.ownMessages().response;
  }

  get pendingHeaders(): CallHeaders | undefined {
    return (this.sent ?? this.messages)?.headers;
  }

  get route(): CallableRoute | undefined {
    return this.action?.route;
  }

  get isSent(): boolean {
    return this.sent !== undefined;
  }

  get isRunning(): boolean {
    return this.state === 'running';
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
    return this.messages !== undefined || this.isSent || this.action?.isSurrounded === true;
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

  /** Call as the method begins. Gives the function to call when it has ended. */
  beginOnOwnRequest(): ((hasReturned: boolean) => void) | undefined {
    if (!this.ownRequest) return undefined;
    if (this.sent) this.sent.hasMethodBegun = true;
    const soFar = (this.ownChanges = watchSignIn(this.ownRequest));
    return (hasReturned) => {
      const changes = hasReturned ? soFar() : [];
      this.ownChanges = () => changes;
    };
  }

  /** Adds what the method set on its request to `changes`, for the calls to come. */
  passOnChanges(changes: Change[]): void {
    this.messages?.passOnChanges(changes);
    if (this.ownChanges) changes.push(...this.ownChanges());
  }

  /** For a batch that the method dispatches. */
  signInSoFar(): SignIn {
    return this.signIn.after(this.ownChanges?.() ?? this.messages?.journal.changes ?? [], []);
  }

  requestHeaders(url: string): IncomingHttpHeaders {
    const { client, keys, idempotencyKey } = this.batch;
    const headers = { ...client.headers };
    if (this.route && asksForLines(headers.accept)) delete headers.accept;
    const ownKey = idempotencyKey && keys.keyOf(this.index, idempotencyKey);
    if (ownKey) headers[IDEMPOTENCY_KEY] = ownKey;
    else if (IDEMPOTENCY_KEY in headers) delete headers[IDEMPOTENCY_KEY];
    this.signIn.applyToHeaders(headers, url);
    return headers;
  }

  /** Runs the call, unless `skip` is its answer. The round is told when it has ended. */
  start(now: number, skip: ReplyFields | undefined): void {
    this.state = 'running';
    this.startedAt = now;
    this.changeCount = this.round.changes.length;
    this.signIn = this.round.signIn;
    try {
      const refusal = skip ?? this.refusal ?? prepareArguments(this);
      if (refusal) this.refuse(refusal);
      else this.begin(this.action as RunnableAction);
    } catch (exception) {
      this.fail(exception);
    }
    if (this.isOver) return;
    this.timer = setTimeout(timeOut, this.batch.limits.timeoutMs, this);
  }

  private begin(action: RunnableAction): void {
    if (action.isSentIn(this.batch)) {
      this.sent = new SentCall(this);
      return this.sent.send(this.target());
    }
    if (action.route) this.ownRequest = this.requestWithoutHttp(action.route);
    if (action.isSurrounded) surround(this);
    else this.run();
  }

  private target(): Target {
    const { route, routeArguments } = this;
    if (route && routeArguments) {
      return {
        method: route.method,
        url: routeArguments.url,
        json: JSON.stringify(routeArguments.body),
      };
    }
    const { service, action, args, id } = this.received;
    // Only a dispatched batch can have arguments that are no JSON, and those are not the client's.
    const sentArgs = this.batch.caller.batchUrl === undefined ? undefined : args;
    const json = JSON.stringify([{ service, action, args: sentArgs, id }]);
    return { method: 'POST', url: this.batch.resentUrl as string, json };
  }

  private requestWithoutHttp(route: CallableRoute): Holder {
    const args = this.routeArguments as RouteArguments;
    const headers = this.requestHeaders(args.url);
    const request: Holder = { ...route.requestProperties(args), headers };
    const context = this.batch.caller.request;
    if (isObject(context)) showContext(request, context);
    request[CALL] = this;
    this.signIn.applyToRequest(request);
    return request;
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
    if (!cause.isTimeout) {
      this.aborting.fire(cause);
      this.sent?.hangUp();
      // Middleware has no signal to heed.
      if (this.sent?.hasArrived === false && !this.onOutcome) this.fail(cause.reason);
      return;
    }
    this.keepsHeaders = false;
    this.setException(cause.reason);
    this.state = 'over';
    this.aborting.fire(cause);
    this.finish();
  }

  throwIfAborted(): void {
    if (this.sent?.isAnswered && !this.abortedBy) this.aborting.fire({ reason: answeredEarly() });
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
  refuseOwnResponse(reply: ReplyFields): void {
    if (this.state !== 'running') return;
    this.keepsHeaders = false;
    this.setReply(reply);
    this.endEarly();
  }

  /** For a request whose connection the app has closed, or whose response would not end. */
  cutOff(cause: Error | null): void {
    if (this.state !== 'running') return;
    if (cause instanceof RangeError) this.setTooLarge();
    else this.setException(new Error("The call's response was cut off.", { cause }));
    this.endEarly();
  }

  /** No interceptor or filter may make a success of this. */
  loseTransaction(error: Error): void {
    if (this.round.methods) this.round.methods.lost ??= error;
    if (this.state !== 'running') return;
    this.setException(error);
    this.endEarly();
  }

  /** Ends a call that has its item while its pipeline still runs. */
  endEarly(): void {
    // A guard that has answered may never give a verdict.
    this.stopHoldingTransaction?.();
    this.settle();
    this.aborting.fire({ reason: answeredEarly() });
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
    if (this.sent && action.route) return this.sent.respond(result);
    if (this.received.id === undefined && action.isPlain(result)) this.setData(result);
    else this.setReply(action.toReply(result, this));
    this.conclude();
  }

  /** Middleware saves a session and sets its cookies only as the response ends. */
  private conclude(): void {
    if (!this.sent?.hasArrived) return this.settle();
    try {
      this.sent.sendItem(this.json, this.statusCode);
    } catch (exception) {
      this.setException(exception);
      this.settle();
    }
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

  fail(exception: unknown): void {
    // An action that stops when told to has done nothing worth reporting.
    const { abortedBy } = this;
    const hasHeeded = abortedBy && isCausedBy(exception, abortedBy.reason);
    if (this.state === 'running') {
      if (hasHeeded && abortedBy.skip) return this.refuse(abortedBy.skip);
      if (this.sent?.hasArrived) {
        // The response that stopped the pipeline is about to give the item.
        if (hasHeeded) return;
        if (this.route) return this.sent.reject(exception);
      }
      this.setException(exception);
      this.conclude();
    } else if (abortedBy?.isTimeout && !hasHeeded) {
      logError(`${this.label()} failed after its timeout`, exception);
    }
  }

  private refuse(reply: ReplyFields): void {
    this.setRefusal(reply);
    this.settle();
  }

  settle(): void {
    this.state = 'answered';
    if (this.onOutcome) this.onOutcome();
    else this.finish();
  }

  private finish(): void {
    this.state = 'over';
    this.onOutcome?.();
    this.sent?.close();
    this.stopHoldingTransaction = undefined;
    if (this.timer) this.round.retire(this.timer);
    if (this.batch.limits.onItem) this.durationMs = performance.now() - this.startedAt;
    this.round.onEnded(this);
  }
}

function answeredEarly(): Error {
  return new Error('The call has been answered.');
}

function timeOut(call: Call): void {
  const reason = timeoutError(`The call took longer than ${call.batch.limits.timeoutMs} ms.`);
  call.abort({ reason, isTimeout: true });
}
