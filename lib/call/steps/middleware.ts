import { AsyncResource } from 'node:async_hooks';
import type { EventEmitter } from 'node:events';
import type { ExecutionContext } from '@nestjs/common';
import type { Action } from '../../actions/action.js';
import { ROUTE_CALL } from '../../http/route-target.js';
import { CleanStart } from '../../isolation/in-process/clean-start.js';
import { parseResponse } from '../../isolation/in-process/parse-response.js';
import { type RequestListener, SentHttp } from '../../isolation/in-process/sent-http.js';
import { isThenable } from '../../support/maybe-promise.js';
import type { Holder } from '../../support/objects.js';
import { isError } from '../../support/values.js';
import type { AppServices } from '../app-services.js';
import { type AbortCause, answered } from '../call-abort.js';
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
    return server.then(send).catch((exception: unknown) => call.end({ exception }));
  };
}

/** Follows one request until it reaches its route, or something answers it. */
class MiddlewarePass implements RequestListener {
  private readonly start: CleanStart;
  private readonly http: SentHttp;
  private readonly exchange: Exchange;

  constructor(
    private readonly call: Call,
    private readonly action: Action,
    private readonly app: AppServices,
    private readonly target: RequestTarget,
    server: EventEmitter,
    private readonly next: Next,
  ) {
    const hasCheck = app.runtime.settings.batch.inTransaction !== undefined;
    this.start = new CleanStart(call, app.entry, app.stores, hasCheck);
    this.http = this.start.run(() => new SentHttp(target.plan, server, this));
    this.exchange = new Exchange(call, this.http, action, app.runtime);
  }

  send(): void {
    this.call.openedHttp = this.http;
    this.call.abort.listen((cause) => this.onAbort(cause));
    this.start.send(() => this.http.send());
  }

  mark(request: Holder): void {
    request[CALL] = this.call;
    request[ROUTE_CALL] = this.exchange;
  }

  onArrival(context: ExecutionContext): Promise<never> {
    return new Promise((_resolve, toFilters) =>
      this.call.attempt((call) => {
        if (call.sender || call.item || this.http.isAnswered) return;
        this.target.assertReached(context);
        this.exchange.arrive({ context, toFilters, scope: new AsyncResource('nestjs-jsend') });
        if (!this.action.route) this.http.watchParams(() => call.onParamsRead?.());
        this.start.enterRoute(() => this.next(call));
      }),
    );
  }

  onResponse(written: readonly (string | Buffer)[]): void {
    const { call, exchange, app, target } = this;
    if (call.item) return;
    const settle = (): void => {
      try {
        exchange.settle(parseResponse(written, target.plan.maxResponseBytes));
      } catch (fault) {
        this.onCutOff(fault);
      }
    };
    if (call.sender) return settle();
    // The hook comes after the middleware, but is to hear of each call that was sent.
    this.start.resume(() => runAroundCall(app.runtime.settings.batch)(settle)(call));
  }

  onCutOff(cause: unknown): void {
    const { call } = this;
    if (call.item) return;
    const ending =
      isError(cause) && cause.name === 'RangeError'
        ? { item: call.items.tooLarge(call) }
        : { exception: new Error("The call's response was cut off.", { cause }) };
    call.sender = undefined;
    call.end({ ...ending, dropsHeaders: true, abort: answered() });
  }

  private onAbort({ kind, reason }: AbortCause): void {
    if (kind !== undefined) return;
    // Middleware has no signal to heed, so the call does not wait for it.
    const isInMiddleware = !this.call.sender;
    try {
      this.http.hangUp();
    } finally {
      if (isInMiddleware) this.call.end({ exception: reason });
    }
  }
}
