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

/** What the calls of one batch are given. */
export interface CallSetup {
  readonly origin: Origin;
  readonly transaction: OpenTransaction | undefined;
  readonly items: ItemFactory;
  readonly timeLimit: TimeLimit;
  /** Takes what later calls need of this one. If it throws, this one fails. */
  handOver(call: Call, outcome: Outcome): void;
}

/** How a call ends. */
export interface Ending {
  /** Without it, the item is made of `exception`. */
  readonly item?: Item;
  readonly exception?: unknown;
  /** Replaces an earlier item, and does not wait for `aroundCall`. */
  readonly isFinal?: boolean;
  /** Keeps the headers of the call's response and reply from the client. */
  readonly dropsHeaders?: boolean;
  /** Stops the steps that are still running. */
  readonly abort?: AbortCause;
}

/** What a call gives back. */
export interface Outcome {
  readonly item: Item;
  readonly headers?: FinalHeaders;
}

/** Where a call with a real request sends what its steps end in. Its item comes from the response. */
export interface CallResponse {
  sendResult(result: unknown): void;
  sendException(exception: unknown): void;
}

/** The rest of a call's steps. It gives a value, a promise or an observable. */
export type Next = (call: Call, value?: unknown) => unknown;

/** Wraps the steps after it. A step that has nothing to do for an action gives `next` itself. */
export type CallStep = (next: Next) => Next;

/** One call: its request, its signal and its item. Whatever ends it goes through `end`. */
export class Call implements StoreCall, ItemSubject {
  readonly id: BatchCall['id'];
  /** As the client sent them, with no `refs` filled in. */
  readonly receivedArgs: unknown;
  readonly origin: Origin;
  readonly transaction: OpenTransaction | undefined;
  readonly items: ItemFactory;
  readonly abort = new CallAbort();
  /** Set for a real request. Views are made only once something looks at them. */
  openedHttp: CallHttp | undefined = undefined;
  subResponse: CallResponse | undefined = undefined;
  /** Set where the call has request-scoped instances that no other call has. */
  ownScope: (() => RequestScope) | undefined = undefined;
  /** Is told when something reads the batch's `params` on the call's request. */
  onParamsRead: (() => void) | undefined = undefined;
  /** Set by `aroundCall`, which is shown the item and then gives the final ending. */
  onItem: ((item: Item) => void) | undefined = undefined;
  item: Item | undefined = undefined;
  private outcome: Outcome | undefined = undefined;
  private dropsHeaders = false;
  private ownContext: CallContext | undefined = undefined;
  private resolve: ((outcome: Outcome) => void) | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;

  /** `input` is what the app's guards and hooks see. One of them may replace its `args`. */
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

  /** Gives a promise only if a step has to wait, and its time counts only from then. */
  run(steps: Next): MaybePromise<Outcome> {
    this.tryRun(steps);
    if (this.outcome) return this.outcome;
    this.timer = this.setup.timeLimit.start(this);
    return new Promise((resolve) => (this.resolve = resolve));
  }

  /** Runs a piece of the call's work. What that throws ends this call, and nothing else. */
  tryRun(work: Next, value?: unknown): void {
    try {
      work(this, value);
    } catch (exception) {
      this.end({ exception });
    }
  }

  /** The one way for a call to end. The first item counts, and a fault here is the call's item too. */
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

  /** Fires the signal. A timeout also ends the call at once, whatever item it has. */
  stop(abort: AbortCause): void {
    if (this.isOver) return;
    if (abort.kind !== 'timeout') return this.abort.fire(abort);
    const isInMiddleware = this.hasSubRequest && !this.subResponse && !this.item;
    const exception = isInMiddleware ? timeoutInMiddleware(abort.reason) : abort.reason;
    this.end({ exception, isFinal: true, dropsHeaders: true, abort });
  }

  throwIfStopped(): void {
    if (!this.abort.cause && this.openedHttp?.isAnswered) this.abort.fire(answered());
    if (this.abort.cause) throw this.abort.cause.reason;
  }

  /** `differences` are for a request that is not the origin's. */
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
      // A guard that answers by itself, as with a redirect, would otherwise answer for every call.
      onWrite: (statusCode, isInMethod) => {
        if (this.item) return;
        const item = this.items.ofReply(this, ownResponseReply(statusCode, isInMethod));
        this.end({ item, dropsHeaders: true, abort: answered() });
      },
    };
    this.openedHttp = new ProxiedHttp(Object.assign(source, differences));
    return this.openedHttp;
  }

  /** Gives nothing where the ending comes too late, or where a response is to bring the item. */
  private itemOf({ item, exception, isFinal }: Ending): Item | undefined {
    if (isFinal) return this.isOver ? undefined : (item ?? this.items.ofException(this, exception));
    if (item) return this.item ? undefined : item;
    const { cause } = this.abort;
    // An action that stops when told to has done nothing worth reporting.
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
    if (this.onItem && !isFinal) return this.onItem(item);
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
    this.onItem?.(outcome.item);
    this.resolve?.(outcome);
    this.openedHttp?.close?.();
  }
}

/** The call that an execution context or a request belongs to, if it is a call's. */
export function callOf(contextOrRequest: unknown): Call | undefined {
  return isObject(contextOrRequest) ? (contextOrRequest[CALL] as Call | undefined) : undefined;
}

/**
 * The batch call that a guard, interceptor or parameter decorator is running for, or `undefined` on
 * a route. Its `args` have their `refs` filled in, but have not been checked yet.
 */
export function getActionCall(context: ExecutionContext): BatchCall | undefined {
  return callOf(context)?.input;
}
