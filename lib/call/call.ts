import type { ExecutionContext } from '@nestjs/common';
import type { ActionDefinition } from '../actions/discovery.js';
import type { ReplyFields } from '../envelope/reply-fields.js';
import type { BatchCall } from '../envelope/wire.js';
import type { StoreCall } from '../integrations/call-store.js';
import type { CallHeaders, CallHttp } from '../isolation/call-http.js';
import type { Change } from '../isolation/changes.js';
import type { SignIn } from '../isolation/in-process/sign-in.js';
import type { RequestScope } from '../isolation/request-scope.js';
import type { Journal } from '../isolation/views/journal.js';
import { INHERITED } from '../isolation/views/view.js';
import { ViewedHttp, type ViewSource } from '../isolation/views/viewed-http.js';
import { CONTEXT_ID } from '../nest/context-id.js';
import { logError } from '../response/log.js';
import type { MaybePromise } from '../support/maybe-promise.js';
import { isCausedBy, isObject } from '../support/values.js';
import { type AbortCause, CallAbort } from './call-abort.js';
import { CALL, CallContext } from './call-context.js';
import { ownResponseReply } from './errors.js';
import { type Item, type ItemFactory, type ItemSubject, labelOf } from './item.js';
import type { OpenTransaction } from './open-transaction.js';
import type { Origin } from './origin.js';
import type { TimeLimit } from './time-limit.js';

/** What a call is given. */
export interface CallSetup {
  readonly origin: Origin;
  readonly transaction: OpenTransaction | undefined;
  readonly items: ItemFactory;
  readonly timeLimit: TimeLimit;
  /** What earlier methods set on their requests. A view shows all of it. */
  readonly changes: readonly Change[];
  /** The part of that which a real request gets. */
  readonly signIn: SignIn;
}

/** What a call gives back. */
export interface Outcome {
  readonly item: Item;
  /** False where the headers of its response and its reply must not reach the client. */
  readonly keepsHeaders: boolean;
}

/** Where a call with a real request sends what its steps end in. Its item comes from the response. */
export interface ResponseSender {
  sendResult(result: unknown): void;
  sendException(exception: unknown): void;
}

/** The rest of a call's steps. It gives a value, a promise or an observable. */
export type Next = (call: Call, value?: unknown) => unknown;

/** Wraps the steps after it. A step that has nothing to do for an action gives `next` itself. */
export type Step = (next: Next) => Next;

/** One call's state: its request, its signal and its item. The first item counts. */
export class Call implements StoreCall, ItemSubject {
  readonly id: BatchCall['id'];
  /** As the client sent them, with no `refs` filled in. */
  readonly sentArgs: unknown;
  readonly origin: Origin;
  readonly transaction: OpenTransaction | undefined;
  readonly items: ItemFactory;
  readonly abort = new CallAbort();
  /** Set for a real request. Views are made only once something looks at them. */
  openedHttp: CallHttp | undefined = undefined;
  sender: ResponseSender | undefined = undefined;
  /** Set where the call has request-scoped instances that no other call has. */
  ownScope: (() => RequestScope) | undefined = undefined;
  item: Item | undefined = undefined;
  private outcome: Outcome | undefined = undefined;
  private keepsHeaders = true;
  private ownContext: CallContext | undefined = undefined;
  /** While this is set, an item goes here, and does not end the call. */
  private onItem: ((item: Item) => void) | undefined = undefined;
  private resolve: ((outcome: Outcome) => void) | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;

  /** `input` is what the app's guards and hooks see. One of them may replace its `args`. */
  constructor(
    readonly input: BatchCall,
    readonly action: ActionDefinition | undefined,
    readonly idempotencyKey: string | undefined,
    readonly setup: CallSetup,
  ) {
    this.id = input.id;
    this.sentArgs = input.args;
    this.origin = setup.origin;
    this.transaction = setup.transaction;
    this.items = setup.items;
  }

  get http(): CallHttp {
    return this.openedHttp ?? this.openViews();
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

  get journal(): Journal | undefined {
    return this.http instanceof ViewedHttp ? this.http.journal : undefined;
  }

  get isSent(): boolean {
    return this.openedHttp !== undefined && this.journal === undefined;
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
    try {
      steps(this);
    } catch (exception) {
      this.fail(exception);
    }
    return this.outcome ?? this.waitForEnd();
  }

  /** The outcome of a call that does not run, or that is undone. */
  refuse(reply: ReplyFields): Outcome {
    const item = this.items.ofRefusal(this, reply);
    this.settle(item);
    return { item, keepsHeaders: false };
  }

  settle(item: Item): void {
    if (this.item) return;
    this.item = item;
    if (this.onItem) this.onItem(item);
    else this.end();
  }

  fail(exception: unknown): void {
    const { cause } = this.abort;
    // An action that stops when told to has done nothing worth reporting.
    if (cause && isCausedBy(exception, cause.reason)) {
      if (cause.skip && !this.item) this.settle(this.items.ofRefusal(this, cause.skip));
    } else if (this.item) {
      if (cause?.kind !== 'timeout') return;
      logError(`${labelOf(this.input)} failed after its timeout`, exception);
    } else if (this.sender) this.sender.sendException(exception);
    else this.settle(this.items.ofException(this, exception));
  }

  /** Gives the call its item while its steps still run, and stops those. */
  settleEarly(item: Item, keepsHeaders = true): void {
    if (this.item) return;
    this.keepsHeaders = keepsHeaders;
    this.settle(item);
    this.abort.fire({ reason: answeredError(), kind: 'answered' });
  }

  /** Fires the signal. A timeout also ends the call at once, whatever item it has. */
  stop(cause: AbortCause): void {
    if (this.isOver) return;
    if (cause.kind === 'timeout') this.endWith(cause.reason);
    this.abort.fire(cause);
  }

  throwIfStopped(): void {
    if (!this.abort.cause && this.openedHttp?.isAnswered) {
      this.abort.fire({ reason: answeredError(), kind: 'answered' });
    }
    if (this.abort.cause) throw this.abort.cause.reason;
  }

  /** Keeps the call from ending until `end` or `endWith` is called, and gives its first item. */
  holdEnd(): Promise<Item> {
    return new Promise((resolve) => (this.onItem = resolve));
  }

  endWith(exception: unknown): void {
    this.keepsHeaders = false;
    this.item = this.items.ofException(this, exception);
    this.onItem?.(this.item);
    this.end();
  }

  end(): void {
    if (this.outcome) return;
    if (this.timer) this.setup.timeLimit.end(this.timer);
    this.outcome = { item: this.item as Item, keepsHeaders: this.keepsHeaders };
    this.openedHttp?.close?.();
    this.resolve?.(this.outcome);
  }

  private waitForEnd(): Promise<Outcome> {
    this.timer = this.setup.timeLimit.start(this);
    return new Promise((resolve) => {
      this.resolve = resolve;
    });
  }

  /** `differences` are for a request that is not the origin's. */
  openViews(differences?: Partial<ViewSource>): CallHttp {
    const { request, response, httpRequest } = this.origin;
    const source: ViewSource = {
      request,
      isViewed: httpRequest !== undefined,
      response,
      changes: this.setup.changes,
      method: 'POST',
      idempotencyKey: this.idempotencyKey,
      presetStatus: 200,
      requestProperty: (key) => {
        if (key === CALL) return this;
        return key === CONTEXT_ID && this.ownScope ? this.ownScope().contextId : INHERITED;
      },
      // A guard that answers by itself, as with a redirect, would otherwise answer for every call.
      onWrite: (statusCode, isInMethod) => {
        if (this.item) return;
        this.settleEarly(this.items.ofReply(this, ownResponseReply(statusCode, isInMethod)), false);
      },
    };
    this.openedHttp = new ViewedHttp(Object.assign(source, differences));
    return this.openedHttp;
  }
}

function answeredError(): Error {
  return new Error('The call has been answered.');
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
