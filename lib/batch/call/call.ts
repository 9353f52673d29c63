import type { ExecutionContext } from '@nestjs/common';
import { logError } from '../../core/log.js';
import type { MaybePromise } from '../../core/support/maybe-promise.js';
import { isObject } from '../../core/support/values.js';
import type { ActionDefinition } from '../actions/discovery.js';
import { CONTEXT_ID } from '../internals/context-id.js';
import type { StoreCall } from '../neighbours/call-store.js';
import {
  type CallHeaders,
  type CallHttp,
  type FinalHeaders,
  finalHeaders,
} from '../request/call-http.js';
import type { Handover } from '../request/handover.js';
import type { IdempotencyKeys } from '../request/idempotency-key.js';
import { INHERITED } from '../request/proxies/message-proxy.js';
import { ProxiedHttp, type ProxySource } from '../request/proxies/proxied-http.js';
import type { RequestScope } from '../request/request-scope.js';
import type { BatchCall } from '../wire.js';
import { type AbortCause, answered, CallAbort } from './call-abort.js';
import { CALL, CallContext } from './call-context.js';
import { isCausedBy, ownResponseReply, timeoutInMiddleware } from './errors.js';
import { type Item, type ItemFactory, type ItemSubject, labelOf } from './item.js';
import type { OpenTransaction } from './open-transaction.js';
import type { Origin } from './origin.js';
import type { TimeLimit } from './time-limit.js';

/** What the calls of one batch share. */
export interface CallSetup {
  readonly origin: Origin;
  readonly transaction: OpenTransaction | undefined;
  readonly items: ItemFactory;
  readonly timeLimit: TimeLimit;
  /** Saves what later calls need from `call`. If this throws, `call` fails. */
  handOver(call: Call, outcome: Outcome): void;
}

/** How a call ends. */
export interface Ending {
  /** If absent, the item is made from `exception`. */
  readonly item?: Item;
  readonly exception?: unknown;
  /** Replaces an earlier item, and does not wait for `aroundCall`. */
  readonly isFinal?: boolean;
  /** Drops the headers of the call's response and reply, so that the client never gets them. */
  readonly dropsHeaders?: boolean;
  /** Stops the steps that are still running. */
  readonly abort?: AbortCause;
}

/** The result of a call that has ended. */
export interface Outcome {
  readonly item: Item;
  readonly headers?: FinalHeaders;
}

/** Sends the result of a call with a sub-request. The item is then read from the response. */
export interface CallResponse {
  sendResult(result: unknown): void;
  sendException(exception: unknown): void;
}

/** The rest of a call's steps. Returns a value, a promise or an observable. */
export type Next = (call: Call, value?: unknown) => unknown;

/** Wraps the later steps. A step with nothing to do for an action returns `next` itself. */
export type CallStep = (next: Next) => Next;

/** One call's request, signal and item. Every way to finish a call goes through `end`. */
export class Call implements StoreCall, ItemSubject {
  readonly id: BatchCall['id'];
  /** The arguments as the client sent them, with no `refs` filled in. */
  readonly receivedArgs: unknown;
  readonly origin: Origin;
  readonly transaction: OpenTransaction | undefined;
  readonly items: ItemFactory;
  readonly abort = new CallAbort();
  /** The call's sub-request, or its proxies. Proxies are created on first use. */
  openedHttp: CallHttp | undefined = undefined;
  subResponse: CallResponse | undefined = undefined;
  /** Set if the call has its own request-scoped instances. */
  ownScope: (() => RequestScope) | undefined = undefined;
  /** Called when code reads `request.params`, which are the batch route's parameters. */
  onParamsRead: (() => void) | undefined = undefined;
  /** Set by the `aroundCall` step, which receives the item and ends the call after the hook. */
  toAroundCall: ((item: Item) => void) | undefined = undefined;
  item: Item | undefined = undefined;
  private outcome: Outcome | undefined = undefined;
  private dropsHeaders = false;
  private ownContext: CallContext | undefined = undefined;
  private resolve: ((outcome: Outcome) => void) | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;

  /** `input` is what the app's guards and hooks see. They may replace its `args`. */
  constructor(
    readonly index: number,
    readonly input: BatchCall,
    readonly action: ActionDefinition | undefined,
    readonly idempotencyKeys: IdempotencyKeys | undefined,
    readonly handover: Handover,
    private readonly setup: CallSetup,
  ) {
    this.id = input.id;
    this.receivedArgs = input.args;
    this.origin = setup.origin;
    this.transaction = setup.transaction;
    this.items = setup.items;
  }

  get http(): CallHttp {
    return this.openedHttp ?? this.openProxies();
  }

  get request(): unknown {
    return this.http.request;
  }

  get response(): unknown {
    return this.http.response;
  }

  get responseHeaders(): CallHeaders | undefined {
    return this.openedHttp?.headers;
  }

  get hasSubRequest(): boolean {
    return this.openedHttp !== undefined && !this.openedHttp.journal;
  }

  get context(): CallContext {
    this.ownContext ??= new CallContext(this, this.action as ActionDefinition);
    return this.ownContext;
  }

  get isOver(): boolean {
    return this.outcome !== undefined;
  }

  /** Returns a promise only if a step is asynchronous. The timeout starts only then. */
  run(steps: Next): MaybePromise<Outcome> {
    this.tryRun(steps);
    if (this.outcome) return this.outcome;
    this.timer = this.setup.timeLimit.start(this);
    return new Promise((resolve) => (this.resolve = resolve));
  }

  /** Runs part of the call's work. An exception ends only this call, not the batch. */
  tryRun(work: Next, value?: unknown): void {
    try {
      work(this, value);
    } catch (exception) {
      this.end({ exception });
    }
  }

  /**
   * The only way to end a call. The first item wins unless a later ending `isFinal`. An exception
   * thrown while ending becomes the call's item.
   */
  end(ending: Ending): void {
    try {
      const item = this.itemOf(ending);
      if (item) this.take(item, ending);
    } catch (fault) {
      if (!this.outcome) this.close({ item: this.items.ofFault(this, fault) });
      else logError(`${labelOf(this.input)} failed after its end`, fault);
    }
    if (ending.abort) this.abort.fire(ending.abort);
  }

  /** Aborts the call's signal. A timeout also ends the call at once, and replaces any item. */
  stop(abort: AbortCause): void {
    if (this.isOver) return;
    if (abort.kind !== 'timeout') return this.abort.fire(abort);
    const isInMiddleware = this.hasSubRequest && !this.subResponse && !this.item;
    const exception = isInMiddleware ? timeoutInMiddleware(abort.reason) : abort.reason;
    this.end({ exception, isFinal: true, dropsHeaders: true, abort });
  }

  throwIfStopped(): void {
    if (!this.abort.cause && this.openedHttp?.hasResponded) this.abort.fire(answered());
    if (this.abort.cause) throw this.abort.cause.reason;
  }

  /** `differences` let the proxies wrap a request other than the origin's. */
  openProxies(differences?: Partial<ProxySource>): CallHttp {
    const { request, response, httpRequest } = this.origin;
    const source: ProxySource = {
      request,
      isProxied: httpRequest !== undefined,
      response,
      changes: this.handover.changes,
      method: 'POST',
      idempotencyKeys: this.idempotencyKeys,
      presetStatus: 200,
      requestProperty: (key) => {
        if (key === CALL) return this;
        if (key === 'params') this.onParamsRead?.();
        return key === CONTEXT_ID && this.ownScope ? this.ownScope().contextId : INHERITED;
      },
      // A response that a guard writes, such as a redirect, must end this call and not the batch.
      onWrite: (statusCode, isInMethod) => {
        if (this.item) return;
        const item = this.items.ofReply(this, ownResponseReply(statusCode, isInMethod));
        this.end({ item, dropsHeaders: true, abort: answered() });
      },
    };
    this.openedHttp = new ProxiedHttp(Object.assign(source, differences));
    return this.openedHttp;
  }

  /** Returns `undefined` if the ending is too late, or if the sub-response will supply the item. */
  private itemOf({ item, exception, isFinal }: Ending): Item | undefined {
    if (isFinal) return this.isOver ? undefined : (item ?? this.items.ofException(this, exception));
    if (item) return this.item ? undefined : item;
    const { cause } = this.abort;
    // An action that throws the abort reason has only obeyed its signal, so nothing is reported.
    if (cause && isCausedBy(exception, cause.reason)) {
      return cause.skip && !this.item ? this.items.ofRefusal(this, cause.skip) : undefined;
    }
    if (!this.item && !this.subResponse) return this.items.ofException(this, exception);
    if (!this.item) this.subResponse?.sendException(exception);
    else if (cause?.kind === 'timeout') {
      logError(`${labelOf(this.input)} failed after its timeout`, exception);
    }
    return undefined;
  }

  private take(item: Item, { isFinal, dropsHeaders = false }: Ending): void {
    this.item = item;
    this.dropsHeaders ||= dropsHeaders;
    if (this.toAroundCall && !isFinal) return this.toAroundCall(item);
    const headers = this.dropsHeaders
      ? undefined
      : finalHeaders(this.responseHeaders, item.headers);
    const outcome = { item, headers };
    this.setup.handOver(this, outcome);
    this.close(outcome);
  }

  private close(outcome: Outcome): void {
    this.outcome = outcome;
    this.item = outcome.item;
    if (this.timer) this.setup.timeLimit.end(this.timer);
    this.toAroundCall?.(outcome.item);
    this.resolve?.(outcome);
    this.openedHttp?.close?.();
  }
}

/** Returns the call that an execution context or a request belongs to, if any. */
export function callOf(contextOrRequest: unknown): Call | undefined {
  return isObject(contextOrRequest) ? (contextOrRequest[CALL] as Call | undefined) : undefined;
}

/**
 * Returns the batch call that a guard, interceptor or parameter decorator is running for, or
 * `undefined` on a route. The call's `args` have their `refs` filled in, but have not been
 * validated yet.
 */
export function getActionCall(context: ExecutionContext): BatchCall | undefined {
  return callOf(context)?.input;
}
