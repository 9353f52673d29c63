import type { AsyncResource } from 'node:async_hooks';
import type { ExecutionContext } from '@nestjs/common';
import { httpExceptionReply } from '../../core/exception-reply.js';
import { type HttpResponse, setJsonType } from '../../core/http/messages.js';
import { isRawBody, toJsonData } from '../../core/http/raw-body.js';
import { statusOf } from '../../core/replies/reply-fields.js';
import { isReply } from '../../core/replies/reply.js';
import type { PreparedResponse, RequestReporter } from '../../core/responder.js';
import { isObject } from '../../core/support/values.js';
import { wrapResult } from '../../core/wrap-result.js';
import type { LoadedAction } from '../actions/loaded-action.js';
import type { ParsedResponse } from '../request/sub-request/parse-response.js';
import type { SubRequest } from '../request/sub-request/sub-request.js';
import type { AppRuntime } from '../settings.js';
import type { BatchCall } from '../wire.js';
import { answered } from './call-abort.js';
import type { Call, CallResponse } from './call.js';
import { ownResponseReply } from './errors.js';
import { type Item, labelOf } from './item.js';
import { dataIn, isBodyOf, isEnvelope, isRedirect, replyAround } from './response-body.js';
import { itemOfResult } from './steps/result.js';

/** A sub-request that has passed the middleware, and is held at the first guard of its route. */
export interface Arrival {
  readonly context: ExecutionContext;
  /**
   * The middleware's async context, outside the transaction. An atomic batch sends the response in
   * this context, since sending may open a database connection.
   */
  readonly scope: AsyncResource;
  readonly toFilters: (exception: unknown) => void;
}

/** Sends a call's result as the response to its sub-request, and makes that response an item. */
export class SubResponse implements CallResponse, RequestReporter {
  readonly errorContext: { readonly call: BatchCall };
  readonly failsOnThrow: boolean;
  private arrival: Arrival | undefined = undefined;
  /** True from the arrival until the steps end. A response begun then was written by app code. */
  private isInSteps = false;
  /** The route's result, if it was sent without an envelope. */
  private bare: { result: unknown } | undefined = undefined;
  /** The cause and status code of a route's failure, which the response may not show. */
  private failure: Partial<PreparedResponse> | undefined = undefined;
  private serviceItem: Item | undefined = undefined;

  constructor(
    private readonly owner: Call,
    private readonly http: SubRequest,
    private readonly action: LoadedAction,
    private readonly runtime: AppRuntime,
  ) {
    this.errorContext = { call: owner.input };
    this.failsOnThrow = owner.transaction !== undefined;
  }

  // V8 would put an arrow function in a field on its old heap, and with it the whole call.
  label(): string {
    return labelOf(this.owner.input);
  }

  onPrepared(response: PreparedResponse): void {
    this.failure = response;
  }

  arrive(arrival: Arrival): void {
    this.arrival = arrival;
    this.isInSteps = true;
    this.owner.subResponse = this;
    this.http.onRoute(arrival.context);
  }

  sendResult(result: unknown): void {
    const { owner, action, runtime } = this;
    if (!this.beginResponse()) return;
    if (!action.route) return this.sendItem(itemOfResult(owner, result, action));
    // `toJsonData` throws for a raw body, since an item cannot carry bytes.
    if (isRawBody(result)) toJsonData(result);
    const { context } = this.arrival as Arrival;
    const route = action.route.hasEnvelope ? runtime.routes.find(context) : undefined;
    const isWrapped = route && !runtime.optOuts.coversRoute(route, context.getArgByIndex(0));
    const body = isWrapped ? wrapResult(result, context, route.plan, runtime) : result;
    this.bare = body === result ? { result } : undefined;
    this.reply(body);
  }

  sendException(exception: unknown): void {
    const { owner } = this;
    const mayRespond = this.beginResponse();
    if (!this.action.route) {
      if (mayRespond) this.sendItem(owner.items.ofException(owner, exception));
      return;
    }
    this.bare = undefined;
    this.failure = { exception };
    this.arrival?.toFilters(exception);
  }

  /** Ends the call with the item made from the finished response. */
  endCall(response: ParsedResponse): void {
    const { owner, http, isInSteps } = this;
    const { statusCode } = response;
    http.takeHeaders(response);
    if (this.serviceItem) return owner.end({ item: this.serviceItem });
    const abort = isInSteps ? answered() : undefined;
    if (isInSteps && statusCode < 400) {
      const reply = ownResponseReply(statusCode, http.hasMethodBegun);
      return owner.end({ item: owner.items.ofReply(owner, reply), dropsHeaders: true, abort });
    }
    const item = this.thrownSuccess() ?? this.itemOf(response);
    const cause = item.hasFailed && (this.failure?.exception ?? this.failure?.reply);
    const dropsHeaders = item.hasFailed && isRedirect(statusCode);
    const failure = this.failure?.reply ?? item.failure;
    owner.end({ item: cause ? { ...item, cause, failure } : item, dropsHeaders, abort });
  }

  /** Returns false if a guard, an interceptor or the method has written its own response. */
  private beginResponse(): boolean {
    if (!this.http.hasResponseBegun) this.isInSteps = false;
    return !this.isInSteps;
  }

  /** Sends the item as a response, since only then does middleware save sessions and cookies. */
  private sendItem(item: Item): void {
    this.serviceItem = item;
    try {
      setJsonType(this.http.response as HttpResponse);
      this.reply(item.json, item.statusCode);
    } catch (exception) {
      this.owner.end({ item: this.owner.items.ofException(this.owner, exception) });
    }
  }

  private reply(body: unknown, statusCode?: number): void {
    const { httpAdapter } = this.runtime.adapterHost;
    const reply = (): unknown => httpAdapter.reply(this.http.response, body, statusCode);
    if (this.owner.transaction) this.arrival?.scope.runInAsyncScope(reply);
    else reply();
  }

  /**
   * An exception with the status code 200 must not commit, even where Nest's own filter sent it.
   */
  private thrownSuccess(): Item | undefined {
    const { exception, reply } = this.failure ?? {};
    const isSentByNest = this.failsOnThrow && !reply && isObject(exception);
    if (!isSentByNest || httpExceptionReply(exception)?.status !== 'success') return undefined;
    return this.owner.items.ofException(this.owner, exception);
  }

  private itemOf(response: ParsedResponse): Item {
    const { owner, bare } = this;
    const { statusCode, body } = response;
    const { route } = this.action;
    if (route && bare && isBodyOf(bare.result, body)) {
      return owner.items.ofReply(owner, route.toReply(bare.result, statusCode));
    }
    const data = dataIn(response);
    // A route's own data may look like an envelope.
    if ((bare && !isReply(bare.result)) || !isEnvelope(data, statusCode)) {
      return owner.items.ofReply(owner, replyAround(data, statusCode));
    }
    // Under `alwaysOk`, the response does not carry a failure's status code.
    const isHidden = statusCode < 400 && data.status !== 'success';
    const hidden = (): number =>
      this.failure?.statusCode ?? statusOf(data, this.runtime.settings.failStatus);
    return owner.items.ofEnvelope(owner, data, body, isHidden ? hidden() : statusCode);
  }
}
