import {
  type ArgumentsHost,
  type CallHandler,
  type ExecutionContext,
  HttpException,
} from '@nestjs/common';
import { BaseExceptionFilter, type HttpAdapterHost } from '@nestjs/core';
import type { Observable } from 'rxjs';
import { attachedReplyOf } from '../exceptions/jsend.exception.js';
import type { HttpRequest, HttpResponse } from '../http/messages.js';
import { resultWriterOf } from './result-writer.js';
import type { RouteAddress } from './route-table.js';
import type { Routes, RunningRoute } from './routes.js';

/** What serves the requests that get no envelope. */
export interface OptOutHandler {
  /** Whether a request opts out although its route does not. */
  chooses?(request: HttpRequest): boolean;
  /** Is called with each response whose shape depends on that choice. */
  addHeaders?(request: HttpRequest, response: HttpResponse): void;
  intercept(
    context: ExecutionContext,
    next: CallHandler<unknown>,
    route: RunningRoute,
  ): Observable<unknown>;
  catch(exception: unknown, host: ArgumentsHost): void;
}

// Nest does not tell a filter which route threw, so requests to opted-out routes are noted here.
const noted = new WeakSet<object>();

/**
 * Decides which requests get no envelope. The interceptor, the filter and `legacy` all ask here.
 */
export class OptOuts {
  /** Leaves such a request to Nest, unless the `legacy` option replaces it. */
  handler: OptOutHandler;
  private ownAddresses?: readonly string[];

  constructor(
    private readonly routes: Routes,
    adapterHost: HttpAdapterHost,
    failStatus: number,
  ) {
    this.handler = {
      intercept: (_context, next) => next.handle(),
      catch: (exception, host) =>
        new BaseExceptionFilter(adapterHost.httpAdapter).catch(
          withFailStatus(exception, failStatus),
          host,
        ),
    };
  }

  /** Whether a route opts out for this request. If so, the request is noted for the filter. */
  coversRoute({ plan }: RunningRoute, request: HttpRequest): boolean {
    if (!plan.optOut || (plan.optOut === 'by-address' && !this.isExcluded(request))) return false;
    noted.add(request);
    return true;
  }

  /** Without `route`, the request may have failed before any route, as in a body parser. */
  covers(request: HttpRequest, route?: RunningRoute): boolean {
    if (route) return this.coversRoute(route, request) || this.isChosen(request);
    if (noted.has(request)) return true;
    if (!this.routes.exclusions.hasPaths && !this.handler.chooses) return false;
    return !this.isForOwnRoute(request) && (this.isExcluded(request) || this.isChosen(request));
  }

  private isChosen(request: HttpRequest): boolean {
    return this.handler.chooses?.(request) ?? false;
  }

  /** A route that this package has added never opts out, even at a path that `exclude` covers. */
  private isForOwnRoute(request: HttpRequest): boolean {
    if (request.method !== 'POST') return false;
    const own = (this.ownAddresses ??= this.routes
      .list()
      .filter(({ controller }) => resultWriterOf(controller))
      .flatMap(({ addresses }) => addresses.map(textOf)));
    return this.routes.addressesOf(request).some((address) => own.includes(textOf(address)));
  }

  private isExcluded(request: HttpRequest): boolean {
    const { exclusions } = this.routes;
    return (
      exclusions.hasPaths &&
      this.routes.addressesOf(request).some((it) => exclusions.coversAddress(it))
    );
  }
}

/** Express ignores the case of a path. */
function textOf({ version, path }: RouteAddress): string {
  return [...version, ...path].join('/').toLowerCase();
}

/** A pipe does not know the module's `failStatus`, so its exception has only the default. */
function withFailStatus(exception: unknown, failStatus: number): unknown {
  const reply = attachedReplyOf(exception);
  if (!reply || reply.statusCode !== undefined) return exception;
  const body = (exception as HttpException).getResponse() as object;
  return new HttpException({ ...body, statusCode: failStatus }, failStatus);
}
