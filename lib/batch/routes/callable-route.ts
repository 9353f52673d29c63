import { RequestMethod } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { changeFields, type ReplyFields } from '../../envelope/reply-fields.js';
import { planRoute, type RoutePlan } from '../../http/route-plan.js';
import { routeReply, successStatus } from '../../http/route-reply.js';
import type { Route } from '../../http/route-table.js';
import type { Runtime } from '../../http/runtime.js';
import { declaredHeadersOf, requestMethodOf } from '../../nest/metadata.js';
import type { Settings } from '../../options/settings.js';
import { isBodiless } from '../../envelope/http-status.js';
import type { FieldIssue } from '../../validation/field-map.js';
import type { ActionDefinition } from '../actions/discovery.js';
import { argumentsRefusal } from '../arguments/argument-check.js';
import type { Batch } from '../schedule/batch.js';
import { assertCallable, assertPlainPath } from './restrictions.js';
import { readRouteArguments } from './route-arguments.js';
import { RouteRequest } from './route-request.js';
import { RouteUrl } from './route-url.js';

/** A route that is an action: how a call becomes its request, and its result the call's reply. */
export class CallableRoute {
  readonly method: string;
  readonly takesBody: boolean;
  readonly urls: readonly RouteUrl[];
  readonly plan: RoutePlan;
  readonly declaredHeaders: ReturnType<typeof declaredHeadersOf>;
  private readonly settings: Settings;

  /** Throws if the route cannot be an action. */
  constructor(
    action: ActionDefinition,
    routes: readonly Route[],
    config: ApplicationConfig,
    runtime: Runtime,
  ) {
    const route = action.route as Route;
    assertCallable(action, route, config);
    const method = requestMethodOf(route.handler) as RequestMethod;
    this.method = method === RequestMethod.ALL ? 'POST' : RequestMethod[method];
    this.takesBody = this.method !== 'GET' && this.method !== 'HEAD';
    this.urls = RouteUrl.allOf(route, config);
    for (const url of this.urls) {
      assertPlainPath(action.place, url.segments);
      url.findRivals(route, routes, config);
    }
    this.plan = planRoute(route, runtime.routes.exclusions);
    this.declaredHeaders = declaredHeadersOf(route.handler);
    this.settings = runtime.settings;
  }

  /** Throws a refusal if no request to the route could carry these arguments. */
  requestFor(args: unknown, { origin }: Batch): RouteRequest {
    const issues: FieldIssue[] = [];
    const read = readRouteArguments(args, this, (origin as { params?: unknown })?.params, issues);
    if (issues.length > 0) throw argumentsRefusal(issues, this.settings);
    return new RouteRequest(read, this, origin);
  }

  toReply(result: unknown, statusCode = this.plan.presetStatus): ReplyFields {
    const { voidStatus, successCode } = this.settings;
    const reply = routeReply(result, statusCode, this.plan, voidStatus);
    if (reply.status !== 'success') return reply;
    const sentStatus = reply.statusCode ?? successStatus(statusCode);
    // The route's own client would get no data.
    if (isBodiless(sentStatus)) return changeFields(reply, { data: null, statusCode: sentStatus });
    return successCode ? changeFields(reply, { statusCode: sentStatus }) : reply;
  }
}
