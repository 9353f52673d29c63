import { parse } from 'node:querystring';
import { RequestMethod } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { type HttpResponse, setHeaders } from '../../../core/http/messages.js';
import { isBodiless } from '../../../core/http/status-codes.js';
import { declaredHeadersOf, requestMethodOf } from '../../../core/nest/metadata.js';
import { changeFields, type ReplyFields } from '../../../core/replies/reply-fields.js';
import { hasJsendInterceptor } from '../../../core/routes/route-interceptors.js';
import { planRoute, type RoutePlan } from '../../../core/routes/route-plan.js';
import type { Route } from '../../../core/routes/route-table.js';
import { routeReply, successStatus } from '../../../core/wrap-result.js';
import type { FieldIssue } from '../../../validation/field-map.js';
import type { AppRuntime, AppSettings } from '../../settings.js';
import { argumentsRefusal } from '../arguments/argument-check.js';
import type { ActionDefinition } from '../discovery.js';
import { assertCallable, assertPlainPath } from './restrictions.js';
import { readRouteArguments, type RouteArguments } from './route-arguments.js';
import { RouteUrl } from './route-url.js';

/** A route that has `@Action`. Turns a call's arguments into a request to the route. */
export class CallableRoute {
  readonly method: string;
  readonly takesBody: boolean;
  readonly urls: readonly RouteUrl[];
  readonly plan: RoutePlan;
  /** False only under `global: false`, for a route without `JsendInterceptor`. */
  readonly hasEnvelope: boolean;
  private readonly route: Route;
  private readonly declaredHeaders: ReturnType<typeof declaredHeadersOf>;
  private readonly settings: AppSettings;

  /** Throws if the route cannot be an action. */
  constructor(action: ActionDefinition, config: ApplicationConfig, runtime: AppRuntime) {
    const route = action.route as Route;
    this.route = route;
    assertCallable(action, route, config);
    const method = requestMethodOf(route.handler) as RequestMethod;
    this.method = method === RequestMethod.ALL ? 'POST' : RequestMethod[method];
    this.takesBody = this.method !== 'GET' && this.method !== 'HEAD';
    this.urls = RouteUrl.allOf(route, config);
    for (const url of this.urls) assertPlainPath(action.place, url.segments);
    this.plan = planRoute(route, runtime.routes.exclusions);
    this.hasEnvelope = hasJsendInterceptor(route, config);
    this.declaredHeaders = declaredHeadersOf(route.handler);
    this.settings = runtime.settings;
  }

  /** Throws a validation error if no request to the route could carry these arguments. */
  readArguments(args: unknown, batchParams: unknown): RouteArguments {
    const issues: FieldIssue[] = [];
    const read = readRouteArguments(args, this, batchParams, issues);
    if (issues.length > 0) throw argumentsRefusal(issues, this.settings);
    return read;
  }

  /** The properties that an adapter would set on the request, for an app with no adapter. */
  requestProperties({ url, params, search, body }: RouteArguments): object {
    return { method: this.method, url, originalUrl: url, params, query: parse(search), body };
  }

  /** Throws a validation error if the router has matched the sub-request to another route. */
  assertReached(reached: Route | undefined, { names }: RouteArguments): void {
    const { controller, methodName } = this.route;
    const isSame = reached?.controller === controller && reached.methodName === methodName;
    if (isSame) return;
    const paths = names.length > 0 ? names.map((name) => ['params', name]) : [[]];
    const issues = paths.map((path) => ({ path, message: 'would make the URL of another route' }));
    throw argumentsRefusal(issues, this.settings);
  }

  /** Sets the status code and the `@Header` headers, as Nest does once the guards have passed. */
  presetResponse(response: HttpResponse): void {
    response.statusCode = this.plan.presetStatus;
    for (const { name, value } of this.declaredHeaders) {
      const text = (typeof value === 'function' ? (value as () => unknown)() : value) as string;
      setHeaders(response, { [name]: text });
    }
  }

  /** Builds the reply for a result that has not been wrapped in an envelope. */
  toReply(result: unknown, statusCode = this.plan.presetStatus): ReplyFields {
    const { voidStatus } = this.settings;
    const reply = routeReply(result, statusCode, this.plan, voidStatus);
    if (reply.status !== 'success') return reply;
    const sentStatus = reply.statusCode ?? successStatus(statusCode);
    // A direct request to the route would get no body, so the call gets no data.
    const isEmpty = isBodiless(sentStatus) || this.method === 'HEAD';
    if (isEmpty) return changeFields(reply, { data: null, statusCode: sentStatus });
    return changeFields(reply, { statusCode: sentStatus });
  }
}
