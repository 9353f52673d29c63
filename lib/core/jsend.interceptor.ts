import {
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type NestInterceptor,
  type OnModuleInit,
} from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import type { Observable } from 'rxjs';
import type { HttpRequest } from './http/messages.js';
import { OwnInterceptor } from './interceptors/own-interceptor.decorator.js';
import { handleWithReplies } from './interceptors/reply-interceptors.js';
import { mapLast } from './last-value.js';
import { RuntimeRef } from './runtime.js';
import { wrapResult } from './wrap-result.js';

/** Wraps what routes return. `JsendModule` registers it globally, unless `global` is false. */
@Injectable()
@OwnInterceptor('outer')
export class JsendInterceptor implements NestInterceptor, OnModuleInit {
  private readonly jsendRuntime: RuntimeRef;

  constructor(moduleRef: ModuleRef) {
    this.jsendRuntime = new RuntimeRef(moduleRef, 'JsendInterceptor');
  }

  /** Stops start-up if `JsendModule` is not imported. */
  onModuleInit(): void {
    this.jsendRuntime.get();
  }

  /** Emits the envelope once the handler is done. */
  intercept(context: ExecutionContext, next: CallHandler<unknown>): Observable<unknown> {
    const runtime = this.jsendRuntime.get();
    const { settings, routes, optOuts } = runtime;
    const route = routes.find(context);
    if (!route) return next.handle();
    const { plan, appInterceptors, interceptors, writeResults } = route;
    const wrap = (result: unknown): unknown => wrapResult(result, context, plan, runtime);
    if (writeResults)
      return writeResults(context, { results: next.handle(), interceptors, settings, wrap });
    const request = context.getArgByIndex<HttpRequest>(0);
    optOuts.handler.addHeaders?.(request, context.getArgByIndex(1));
    if (optOuts.covers(request, route)) return optOuts.handler.intercept(context, next, route);
    if (plan.body === 'own') return next.handle();
    if (route.isAlone) return mapLast(next.handle(), { value: wrap });
    return handleWithReplies(context, next, appInterceptors, settings, wrap);
  }
}
