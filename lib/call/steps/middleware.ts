import { AsyncResource } from 'node:async_hooks';
import type { EventEmitter } from 'node:events';
import type { ExecutionContext } from '@nestjs/common';
import type { PreparedResponse } from '../../response/responder.js';
import { statusOf } from '../../envelope/reply-fields.js';
import { isReply } from '../../envelope/reply.js';
import type { BatchCall } from '../../envelope/wire.js';
import { ROUTE_CALL, type RouteCall } from '../../http/route-target.js';
import { wrapResult } from '../../http/wrap-result.js';
import { type HttpResponse, rawResponse, setJsonType } from '../../nest/http-messages.js';
import { isRawBody, toJsonData } from '../../nest/raw-body.js';
import { isThenable } from '../../support/maybe-promise.js';
import { isObject } from '../../support/values.js';
import type { Holder } from '../../isolation/changes.js';
import type { CallHeaders, HeaderValue } from '../../isolation/views/pending-headers.js';
import { ownResponseReply } from '../../batch/refusals.js';
import { showContext, showContextData } from '../../isolation/in-process/context-properties.js';
import { emitRequest, SENDER, type Sender } from '../../isolation/in-process/http-entry.js';
import { InProcessRequest, type ResponseListener } from '../../isolation/in-process/in-process-request.js';
import { MemorySocket } from '../../isolation/in-process/memory-socket.js';
import type { ParsedResponse } from '../../isolation/in-process/parse-response.js';
import { dataIn, isEnvelope, isRedirect, replyAround } from '../response-item.js';
import { shareFastifySession, shareSessionOnceLoaded } from '../../integrations/sessions.js';
import type { CallStore, Enter } from '../../integrations/call-store.js';
import { CALL } from '../call-context.js';
import type { Call } from '../call.js';
import { runInHook } from './around-call.js';

/** The method, URL and body of a call's request. */
export interface Target {
  readonly method: string;
  readonly url: string;
  readonly json: string | undefined;
}

/** In `pipeline` nothing should answer yet. In `responding` the route, or a filter, has its turn. */
type Stage = 'middleware' | 'pipeline' | 'responding' | 'item-sent';

// They speak of the call's own connection. The batch's response has CORS headers of its own.
const NOT_FOR_THE_BATCH = /^(connection$|keep-alive$|date$|trailer$|access-control-)/;

/** A call on its way through the app as a real request, and back as a response. */
export class SentCall implements Sender, ResponseListener, RouteCall {
  /** The adapter's response, once the request has passed the middleware. */
  response: HttpResponse | undefined = undefined;
  hasMethodBegun = false;
  private stage: Stage = 'middleware';
  private exchange: InProcessRequest | undefined = undefined;
  private scope: AsyncResource | undefined = undefined;
  private arrival?: { context: ExecutionContext; toFilters: (exception: unknown) => void };
  private ofMiddleware: ReturnType<HttpResponse['getHeaders']> | undefined = undefined;
  private sentHeaders: CallHeaders | undefined = undefined;
  /** What the route sent with no envelope around it. */
  private bare?: { result: unknown };
  private answer?: Pick<PreparedResponse, 'exception'> & Partial<PreparedResponse>;

  constructor(private readonly owner: Call) {}

  get call(): BatchCall {
    return this.owner.call;
  }

  get hasArrived(): boolean {
    return this.arrival !== undefined;
  }

  /** Whether something has answered the request, so that no method may start. */
  get isAnswered(): boolean {
    const response = this.exchange?.response;
    return (
      !!response && (response.writableEnded || (response.headersSent && response.statusCode >= 300))
    );
  }

  get headers(): CallHeaders | undefined {
    if (this.sentHeaders || !this.response) return this.sentHeaders;
    return { own: new Map(Object.entries(this.response.getHeaders())) };
  }

  label(): string {
    return this.owner.label();
  }

  send(target: Target): void {
    const server = this.owner.batch.actions.entry.server();
    if (!isThenable(server)) return this.sendTo(server, target);
    server
      .then((ready) => this.owner.isOver || this.sendTo(ready, target))
      .catch((exception: unknown) => this.owner.fail(exception));
  }

  hangUp(): void {
    this.exchange?.hangUp();
  }

  /** Lets go of the request, which would otherwise live, and be promoted, with the whole batch. */
  close(): void {
    this.exchange?.destroy();
    if (this.stage === 'pipeline' || this.owner.batch.limits.onItem) return;
    this.exchange = this.arrival = this.response = this.scope = this.owner.ownRequest = undefined;
  }

  onFastifyRequest(request: Holder): void {
    this.prepare(request, showContextData);
  }

  onArrival(context: ExecutionContext): Promise<never> {
    return new Promise((_resolve, toFilters) => {
      const { owner } = this;
      if (this.hasArrived || !owner.isRunning || this.isAnswered) return;
      const fault = owner.action?.faultOfArrival(context, owner.routeArguments);
      if (fault) return owner.fail(fault);
      this.stage = 'pipeline';
      this.arrival = { context, toFilters };
      this.response = context.getArgByIndex<HttpResponse>(1);
      this.ofMiddleware = this.response.getHeaders();
      try {
        this.prepare(context.getArgByIndex<Holder>(0), showContext);
        this.runPipeline();
      } catch (exception) {
        owner.fail(exception);
      }
    });
  }

  /** Sends a route's result, as Nest would. */
  respond(result: unknown): void {
    const { runtime, actions } = this.owner.batch;
    const { context } = this.arrival as NonNullable<SentCall['arrival']>;
    if (this.beginResponding() === 'pipeline') return;
    // No item could carry it.
    if (isRawBody(result)) toJsonData(result);
    const plan = this.owner.route?.hasEnvelope ? runtime.routes.enter(context)?.plan : undefined;
    const body = plan ? wrapResult(result, context, plan, runtime) : result;
    if (body === result) this.bare = { result };
    actions.entry.adapter?.reply(this.response, body);
  }

  /** Hands a route's exception to Nest's filters. */
  reject(exception: unknown): void {
    const { context, toFilters } = this.arrival as NonNullable<SentCall['arrival']>;
    this.beginResponding();
    this.bare = undefined;
    this.answer = { exception };
    // A filter is not told which route threw, or whether that opts out.
    this.owner.batch.runtime.routes.enter(context);
    toFilters(exception);
  }

  /** Ends the response of a call to a service, whose item is made already. */
  sendItem(json: string, statusCode: number): void {
    const response = this.response as HttpResponse;
    if (this.beginResponding() === 'pipeline') return;
    this.stage = 'item-sent';
    setJsonType(response);
    this.owner.batch.actions.entry.adapter?.reply(response, json, statusCode);
  }

  onPrepared(answer: PreparedResponse): void {
    this.answer = answer;
  }

  onResponse(response: ParsedResponse): void {
    const { owner } = this;
    if (!owner.isRunning) return;
    this.sentHeaders = this.headersForBatch(response);
    if (this.stage === 'item-sent') return owner.settle();
    const takeItem = (): void => this.takeItem(response);
    // The hook wraps the guards and the method, but is to hear of each call that was sent.
    if (this.hasArrived || !owner.batch.limits.aroundCall) takeItem();
    else this.scope?.runInAsyncScope(() => void runInHook(owner, takeItem));
  }

  onCutOff(cause: Error | null): void {
    this.sentHeaders = { own: new Map() };
    this.owner.cutOff(cause);
  }

  private sendTo(ownServer: EventEmitter, { method, url, json }: Target): void {
    const { owner } = this;
    const { client, limits, origin, actions } = owner.batch;
    const { baseUrl, outerServer, connection, platformProperties } = client;
    const server = outerServer ?? ownServer;
    const head = {
      method,
      url: outerServer ? baseUrl + url : url,
      headers: owner.requestHeaders(baseUrl + url),
    };
    const socket = new MemorySocket(connection, server, limits.maxResponseBytes);
    const { request, response } = (this.exchange = new InProcessRequest(head, json, socket, this));
    const raw = request as unknown as Holder;
    raw[SENDER] = this;
    raw[ROUTE_CALL] = this;
    if (platformProperties) Object.assign(raw, platformProperties);
    if (baseUrl && !outerServer) Object.assign(raw, { baseUrl, originalUrl: baseUrl + url });
    if (origin && !('raw' in origin)) {
      shareSessionOnceLoaded(raw, response as unknown as Holder, origin as Holder);
    }
    const emit = (): void => {
      this.scope = new AsyncResource('nestjs-jsend');
      this.prepare(raw, showContextData);
      // A scope of its own, so that a store which middleware enters is gone with the call.
      new AsyncResource('nestjs-jsend').runInAsyncScope(
        emitRequest,
        null,
        server,
        request,
        response,
      );
    };
    const sendWith = (store: CallStore): Enter | undefined =>
      store.send && ((work) => store.send?.(owner, work));
    enterAll(actions.stores.map(sendWith), emit);
  }

  /** Before the middleware and again after it, which may have set a `user` of its own. */
  private prepare(request: Holder, show: typeof showContext): void {
    const { owner } = this;
    const { context, origin } = owner.batch;
    owner.ownRequest = request;
    request[CALL] = owner;
    if (isObject(context)) show(request, context);
    owner.signIn.applyToRequest(request);
    if (origin && request.raw && this.exchange) {
      shareFastifySession(request, this.exchange.response, origin as Holder);
    }
  }

  private runPipeline(): void {
    const { owner } = this;
    const { actions, limits } = owner.batch;
    const stores = actions.stores.map((store) => store.admit?.(owner));
    const run = (): void =>
      enterAll(stores, () => (limits.aroundCall ? void runInHook(owner) : owner.run()));
    // Middleware may have opened the transaction's store anew, and nothing would tell us.
    const mustReturn = owner.round.methods !== undefined && !limits.inTransaction;
    if (mustReturn) this.scope?.runInAsyncScope(run);
    else run();
  }

  /** Stays in `pipeline` if a guard, an interceptor or the method has answered by itself. */
  private beginResponding(): Stage {
    const { headersSent } = rawResponse(this.response as HttpResponse);
    if (!headersSent) this.stage = 'responding';
    return this.stage;
  }

  private takeItem(response: ParsedResponse): void {
    const { owner, bare, answer } = this;
    const { statusCode, body } = response;
    if (this.stage === 'pipeline' && statusCode < 400) {
      return owner.refuseOwnResponse(ownResponseReply(statusCode, this.hasMethodBegun));
    }
    const data = dataIn(response);
    if (bare && owner.route && isSentAs(bare.result, body)) {
      owner.takeReply(owner.route.toReply(bare.result, statusCode));
    } else if ((!bare || isReply(bare.result)) && isEnvelope(data, statusCode)) {
      const { failStatus } = owner.batch.runtime.settings;
      // Under `alwaysOk`, a failure's own status is not on the response.
      const isHidden = statusCode < 400 && data.status !== 'success';
      const real = isHidden ? (answer?.statusCode ?? statusOf(data, failStatus)) : statusCode;
      owner.takeEnvelope(data, body, real);
    } else {
      if (isRedirect(statusCode)) this.sentHeaders = { own: new Map() };
      owner.takeReply(replyAround(data, statusCode));
    }
    if (owner.hasFailed) owner.cause = answer?.exception ?? answer?.reply ?? owner.cause;
    if (this.stage === 'pipeline') owner.endEarly();
    else owner.settle();
  }

  /** What middleware sets on every response, such as a request id, keeps the batch's value. */
  private headersForBatch({ headers }: ParsedResponse): CallHeaders {
    const { batch } = this.owner;
    const own = new Map<string, HeaderValue>();
    for (const [name, value] of headers) {
      if (NOT_FOR_THE_BATCH.test(name)) continue;
      const isOfMiddleware =
        !this.ofMiddleware || String(this.ofMiddleware[name]) === String(value);
      if (name === 'set-cookie' || !isOfMiddleware || !batch.hadHeader(name)) own.set(name, value);
    }
    return { own };
  }
}

function enterAll(stores: readonly (Enter | undefined)[], work: () => void): void {
  const run = stores.reduceRight<() => void>(
    (inner, enter) => (enter ? () => enter(inner) : inner),
    work,
  );
  run();
}

/** Express sends a number as text, and no middleware has changed it. */
function isSentAs(result: unknown, body: string): boolean {
  if (body === JSON.stringify(result)) return true;
  return !isObject(result) && body === String((result as string | undefined) ?? '');
}
