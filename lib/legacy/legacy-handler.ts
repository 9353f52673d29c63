import type {
  ArgumentsHost,
  CallHandler,
  ExceptionFilter,
  ExecutionContext,
  NestInterceptor,
  OnModuleInit,
  Type,
} from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { catchError, map, type Observable, tap } from 'rxjs';
import { attachedReplyOf } from '../core/exceptions/jsend.exception.js';
import {
  type HttpRequest,
  type HttpResponse,
  rawResponse,
  requestPath,
} from '../core/http/messages.js';
import { handleWithReplies } from '../core/interceptors/reply-interceptors.js';
import { runThrough } from '../core/interceptors/run-through.js';
import { logError } from '../core/log.js';
import { classOf, globalFilterClasses } from '../core/nest/container.js';
import { caughtTypesOf, filtersOf, type Handler } from '../core/nest/metadata.js';
import { reporterOf } from '../core/responder.js';
import type { OptOutHandler } from '../core/routes/opt-outs.js';
import type { RunningRoute } from '../core/routes/routes.js';
import type { Runtime } from '../core/runtime.js';
import { catchesAll } from '../core/startup-checks.js';
import { andThen } from '../core/support/maybe-promise.js';
import { refusedErrorsOf } from '../validation/validation.exception.js';
import { LegacyChoice } from './legacy-choice.js';
import type { JsendLegacyOptions } from './legacy-options.js';
import { OldEnhancers } from './old-enhancers.js';
import { toOldException, toOldRefusal, toOldResult } from './old-exceptions.js';

const IS_INTERCEPTED = Symbol.for('nestjs-jsend:legacy-intercepted');

/** Serves a request that opts out with the app's former global interceptors and filters. */
export class LegacyHandler implements OptOutHandler, OnModuleInit {
  private readonly choice: LegacyChoice;
  private readonly interceptors: OldEnhancers<NestInterceptor>;
  private readonly filters: OldEnhancers<ExceptionFilter>;
  /** What served an opted-out route before, and still does where the app sends itself a request. */
  private readonly withoutLegacy: OptOutHandler;

  constructor(
    private readonly options: JsendLegacyOptions,
    private readonly runtime: Runtime,
    modules: ModulesContainer,
    private readonly config: ApplicationConfig,
  ) {
    this.choice = new LegacyChoice(options);
    this.interceptors = new OldEnhancers('interceptor', options.interceptor, modules);
    this.filters = new OldEnhancers('filter', options.filter, modules);
    this.withoutLegacy = runtime.optOuts.handler;
  }

  async onModuleInit(): Promise<void> {
    await this.interceptors.build();
    await this.filters.build();
  }

  chooses(request: HttpRequest): boolean {
    return this.choice.isLegacy(request);
  }

  addHeaders(request: HttpRequest, response: HttpResponse): void {
    if (!reporterOf(request)) this.choice.addVary(response);
  }

  intercept(
    context: ExecutionContext & { [IS_INTERCEPTED]?: true },
    next: CallHandler<unknown>,
    route: RunningRoute,
  ): Observable<unknown> {
    // A controller may have a JsendInterceptor of its own, inside the global one.
    if (context[IS_INTERCEPTED]) return next.handle();
    context[IS_INTERCEPTED] = true;
    const [request, response] = context.getArgs<[HttpRequest, HttpResponse]>();
    const interceptors = this.interceptors.given.map((_given, index): NestInterceptor => ({
      intercept: (_context, inner) =>
        andThen(this.interceptors.instanceFor(index, request), (it) =>
          it.intercept(context, inner),
        ),
    }));
    return runThrough(interceptors, context, () => this.handle(context, next, route)).pipe(
      tap(() => this.addHeaders(request, response)),
    );
  }

  catch(exception: unknown, host: ArgumentsHost): void {
    const [request, response] = host.getArgs<[HttpRequest, HttpResponse]>();
    if (reporterOf(request)) return this.withoutLegacy.catch(exception, host);
    this.runFilter(exception, host)
      .catch((fault: unknown) => {
        logError(
          `The legacy filter failed for ${request.method} ${requestPath(request)}`,
          fault,
          exception,
        );
        const raw = rawResponse(response);
        if (raw.writableEnded) return;
        if (!raw.headersSent) return this.withoutLegacy.catch(fault, host);
        // Ending a half-written response would make it look complete.
        raw.destroy();
      })
      .catch(() => rawResponse(response).destroy());
  }

  /**
   * Runs the route, whose interceptors see no reply, and whose cache may hold one from a new
   * client.
   */
  private handle(
    context: ExecutionContext,
    next: CallHandler<unknown>,
    { plan, appInterceptors }: RunningRoute,
  ): Observable<unknown> {
    const { settings } = this.runtime;
    const response = context.getArgByIndex<HttpResponse>(1);
    let entry = plan.entry;
    const unwrap = (result: unknown): unknown => {
      const old = toOldResult(result, entry, response, settings);
      // A reply overrules `@Respond`, also when its data comes back through the interceptors.
      entry = undefined;
      return old;
    };
    const asOld = (results: Observable<unknown>): Observable<unknown> =>
      results.pipe(
        map(unwrap),
        catchError(async (exception: unknown) => {
          throw await this.asOld(exception, context, this.filtersAround(context));
        }),
      );
    if (!appInterceptors) return next.handle().pipe(asOld);
    return handleWithReplies(context, next, appInterceptors, settings, unwrap, asOld);
  }

  private async runFilter(thrown: unknown, host: ArgumentsHost): Promise<void> {
    const { given } = this.filters;
    const exception = await this.asOld(thrown, host, given);
    // As in Nest, the last filter that catches the exception runs.
    const index = given.findLastIndex((filter) => catches(classOf(filter), exception));
    if (index < 0) return this.withoutLegacy.catch(exception, host);
    const filter = await this.filters.instanceFor(index, host.getArgByIndex(0));
    await filter.catch(exception, host);
  }

  /** An exception stays as it is if one of `filters` names its class. */
  private asOld(exception: unknown, host: ArgumentsHost, filters: readonly unknown[]): unknown {
    const refused = refusedErrorsOf(exception);
    const { exceptionFactory } = this.options;
    if (refused && (exceptionFactory || attachedReplyOf(exception)))
      return toOldRefusal(exception, refused, exceptionFactory);
    const isNamed = filters.map(classOf).some((it) => !catchesAll(it) && catches(it, exception));
    return isNamed
      ? exception
      : toOldException(exception, host.getArgByIndex(1), this.runtime.settings);
  }

  private filtersAround(context: ExecutionContext): unknown[] {
    const ofRoute = filtersOf(context.getClass(), context.getHandler() as Handler);
    return [...this.filters.given, ...globalFilterClasses(this.config), ...ofRoute];
  }
}

function catches(filter: Type, exception: unknown): boolean {
  const types = caughtTypesOf(filter) as Type[];
  return types.length === 0 || types.some((type) => exception instanceof type);
}
