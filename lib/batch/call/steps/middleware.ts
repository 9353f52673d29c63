import { AsyncResource } from 'node:async_hooks';
import type { EventEmitter } from 'node:events';
import type { ExecutionContext } from '@nestjs/common';
import { REPORTER } from '../../../core/responder.js';
import { isThenable } from '../../../core/support/maybe-promise.js';
import { isError } from '../../../core/support/values.js';
import type { LoadedAction } from '../../actions/loaded-action.js';
import type { Holder } from '../../request/objects.js';
import { parseResponse } from '../../request/sub-request/parse-response.js';
import { SubRequestContexts } from '../../request/sub-request/sub-request-contexts.js';
import { SubRequest, type SubRequestListener } from '../../request/sub-request/sub-request.js';
import type { AppServices } from '../app-services.js';
import { type AbortCause, answered } from '../call-abort.js';
import { CALL } from '../call-context.js';
import type { Call, CallStep, Next } from '../call.js';
import { type RequestTarget, requestTargetOf } from '../request-target.js';
import { SubResponse } from '../sub-response.js';
import { runAroundCall } from './around-call.js';

/**
 * Sends a sub-request through the app's router, middleware and hooks. The later steps run once the
 * sub-request reaches its route.
 */
export function passMiddleware(action: LoadedAction, app: AppServices): CallStep {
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

/** Follows one sub-request through the middleware to its route, and takes its response. */
class MiddlewarePass implements SubRequestListener {
  private readonly contexts: SubRequestContexts;
  private readonly http: SubRequest;
  private readonly subResponse: SubResponse;

  constructor(
    private readonly call: Call,
    private readonly action: LoadedAction,
    private readonly app: AppServices,
    private readonly target: RequestTarget,
    server: EventEmitter,
    private readonly next: Next,
  ) {
    const hasCheck = app.runtime.settings.batch.inTransaction !== undefined;
    this.contexts = new SubRequestContexts(call, app.entry, app.stores, hasCheck);
    this.http = this.contexts.run(() => new SubRequest(target.plan, server, this));
    this.subResponse = new SubResponse(call, this.http, action, app.runtime);
  }

  send(): void {
    this.call.openedHttp = this.http;
    this.call.abort.listen((cause) => this.onAbort(cause));
    this.contexts.send(() => this.http.send());
  }

  tag(request: Holder): void {
    request[CALL] = this.call;
    request[REPORTER] = this.subResponse;
  }

  onArrival(context: ExecutionContext): Promise<never> {
    return new Promise((_resolve, toFilters) =>
      this.call.tryRun((call) => {
        if (call.subResponse || call.item || this.http.hasResponded) return;
        this.target.assertReached(context);
        this.subResponse.arrive({ context, toFilters, scope: new AsyncResource('nestjs-jsend') });
        if (!this.action.route) this.http.watchParams(() => call.onParamsRead?.());
        this.contexts.enterRoute(() => this.next(call));
      }),
    );
  }

  onResponse(written: readonly (string | Buffer)[]): void {
    const { call, subResponse, app, target } = this;
    if (call.item) return;
    const settle = (): void => {
      try {
        subResponse.endCall(parseResponse(written, target.plan.maxResponseBytes));
      } catch (fault) {
        this.onCutOff(fault);
      }
    };
    if (call.subResponse) return settle();
    // Middleware responded before the `aroundCall` step, but that hook must still see the call.
    this.contexts.resume(() => runAroundCall(app.runtime.settings.batch)(settle)(call));
  }

  onCutOff(cause: unknown): void {
    const { call } = this;
    if (call.item) return;
    const ending =
      isError(cause) && cause.name === 'RangeError'
        ? { item: call.items.tooLarge(call) }
        : { exception: new Error("The call's response was cut off.", { cause }) };
    call.subResponse = undefined;
    call.end({ ...ending, dropsHeaders: true, abort: answered() });
  }

  private onAbort({ kind, reason }: AbortCause): void {
    if (kind !== undefined) return;
    // Middleware cannot see the abort signal, so the call does not wait for the middleware.
    const isInMiddleware = !this.call.subResponse;
    try {
      this.http.hangUp();
    } finally {
      if (isInMiddleware) this.call.end({ exception: reason });
    }
  }
}
