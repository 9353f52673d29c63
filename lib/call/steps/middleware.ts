import { AsyncResource } from 'node:async_hooks';
import type { EventEmitter } from 'node:events';
import type { ExecutionContext } from '@nestjs/common';
import type { Action } from '../../actions/action.js';
import { ROUTE_CALL } from '../../http/route-target.js';
import { enterEach } from '../../integrations/call-store.js';
import type { ParsedResponse } from '../../isolation/in-process/parse-response.js';
import { type RequestListener, SentHttp } from '../../isolation/in-process/sent-http.js';
import { isThenable } from '../../support/maybe-promise.js';
import type { Holder } from '../../support/objects.js';
import type { AppServices } from '../app-services.js';
import type { AbortCause } from '../call-abort.js';
import { CALL } from '../call-context.js';
import type { Call, Next, Step } from '../call.js';
import { Exchange } from '../exchange.js';
import { type RequestTarget, requestTargetOf } from '../request-target.js';
import { runAroundCall } from './around-call.js';

/** Sends a real request through the app's router, middleware and hooks, and goes on at its route. */
export function passMiddleware(action: Action, app: AppServices): Step {
  return (next) => (call) => {
    const target = requestTargetOf(call, action, app.runtime);
    const send = (server: EventEmitter): void => {
      if (!call.isOver) new MiddlewarePass(call, action, app, target, server, next).send();
    };
    const server = app.entry.server();
    if (!isThenable(server)) return send(server);
    return server.then(send).catch((exception: unknown) => call.fail(exception));
  };
}

/** Follows one request until it reaches its route, or something answers it. */
class MiddlewarePass implements RequestListener {
  private readonly http: SentHttp;
  private readonly exchange: Exchange;
  /** The async context that the request was sent from, with the transaction if there is one. */
  private sentFrom: AsyncResource | undefined = undefined;

  constructor(
    private readonly call: Call,
    action: Action,
    private readonly app: AppServices,
    private readonly target: RequestTarget,
    server: EventEmitter,
    private readonly next: Next,
  ) {
    this.http = new SentHttp(target.plan, server, this);
    this.exchange = new Exchange(call, this.http, action, app.runtime);
  }

  send(): void {
    const { call, http } = this;
    call.openedHttp = http;
    call.abort.listen((cause) => this.onAbort(cause));
    enterEach(
      this.app.stores,
      (store, work) => (store.send ? store.send(call, work) : work()),
      () => {
        this.sentFrom = new AsyncResource('nestjs-jsend');
        http.send();
      },
    );
  }

  mark(request: Holder): void {
    request[CALL] = this.call;
    request[ROUTE_CALL] = this.exchange;
  }

  onArrival(context: ExecutionContext): Promise<never> {
    const { call, exchange } = this;
    return new Promise((_resolve, toFilters) => {
      if (exchange.hasArrived || call.item || this.http.isAnswered) return;
      try {
        this.target.assertReached(context);
        exchange.arrive({ context, toFilters });
        this.goOn();
      } catch (exception) {
        call.fail(exception);
      }
    });
  }

  onResponse(response: ParsedResponse): void {
    const { call, exchange } = this;
    if (call.item) return;
    if (exchange.hasArrived) return exchange.settle(response);
    // The hook comes after the middleware, but is to hear of each call that was sent.
    const settle = runAroundCall(this.app.runtime.settings.batch)(() => exchange.settle(response));
    this.sentFrom?.runInAsyncScope(settle, null, call);
  }

  onCutOff(cause: Error | null): void {
    const { call } = this;
    if (call.item) return;
    const item =
      cause instanceof RangeError
        ? call.items.tooLarge(call)
        : call.items.ofException(call, new Error("The call's response was cut off.", { cause }));
    call.settleEarly(item, false);
  }

  private goOn(): void {
    const { call, app } = this;
    const stores = app.stores.flatMap((store) => store.admit?.(call) ?? []);
    const run = (): void => {
      enterEach(
        stores,
        (enter, work) => enter(work),
        () => this.next(call),
      );
    };
    // Middleware may have opened the transaction's store anew, and nothing would tell us.
    const mustReturn = call.transaction && !app.runtime.settings.batch.inTransaction;
    if (mustReturn) this.sentFrom?.runInAsyncScope(run);
    else run();
  }

  private onAbort({ kind, reason }: AbortCause): void {
    if (kind !== undefined) return;
    this.http.hangUp();
    // Middleware has no signal to heed.
    if (!this.exchange.hasArrived) this.call.fail(reason);
  }
}
