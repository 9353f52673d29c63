import type { Type } from '@nestjs/common';
import type { AppInterceptors } from '../interceptors/app-interceptors.js';
import { methodsOf } from '../nest/container.js';
import type { Handler } from '../nest/metadata.js';
import type { ResultWriter } from './result-writer.js';
import type { RoutePlan } from './route-plan.js';
import type { Route } from './route-table.js';

/** What the interceptor needs to know of the route that is running. */
export interface RunningRoute {
  /** Absent for a handler that start-up did not see. */
  readonly route?: Route;
  readonly plan: RoutePlan;
  readonly appInterceptors?: AppInterceptors;
  /** The classes and instances of its interceptors, outermost first. */
  readonly interceptors: readonly unknown[];
  readonly writeResults?: ResultWriter;
}

interface ControllerEntry {
  readonly routes: Route[];
  readonly byHandler: WeakMap<Handler, RunningRoute>;
}

/** Finds a route by the class and the function that an `ExecutionContext` gives. */
export class RouteIndex {
  /** By prototype, which a class shares with a `Proxy` of it. */
  private readonly controllers = new Map<unknown, ControllerEntry>();

  constructor(
    routes: readonly Route[],
    private readonly prepare: (route: Route, running: Handler) => RunningRoute,
  ) {
    for (const route of routes) {
      const prototype: unknown = route.controller.prototype;
      const entry = this.controllers.get(prototype);
      if (entry) entry.routes.push(route);
      else this.controllers.set(prototype, { routes: [route], byHandler: new WeakMap() });
    }
  }

  /** `undefined` for a class that is no controller, and for a method that is no route. */
  find(controller: Type | undefined, handler: Handler): RunningRoute | undefined {
    const entry = this.controllers.get(controller?.prototype);
    if (!entry) return undefined;
    const known = entry.byHandler.get(handler);
    if (known) return known;
    const route = routeOf(handler, entry.routes);
    if (!route) return isMethodOf(controller as Type, handler) ? undefined : UNKNOWN_ROUTE;
    const running = this.prepare(route, handler);
    entry.byHandler.set(handler, running);
    return running;
  }
}

function routeOf(handler: Handler, routes: readonly Route[]): Route | undefined {
  return (
    routes.findLast((route) => route.handler === handler || route.ownHandler === handler) ??
    // A request-scoped controller may bind its methods anew for each request.
    routes.findLast((route) => route.methodName === keyOf(handler))
  );
}

function isMethodOf(controller: Type, handler: Handler): boolean {
  return methodsOf(controller).some(([key, it]) => it === handler || key === keyOf(handler));
}

/** A method is named after its key, and bundlers leave keys alone. */
function keyOf(handler: Handler): string {
  return handler.name.replace(/^bound /, '');
}

const UNKNOWN_ROUTE: RunningRoute = {
  plan: { optOut: false, body: 'result', presetStatus: 200, hasHttpCode: false, entry: undefined },
  interceptors: [],
};
