import type { ExecutionContext, Type } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { type HttpRequest, isHttpResponse, requestPath } from '../http/messages.js';
import type { AppInterceptors } from '../interceptors/app-interceptors.js';
import { isOuterInterceptor } from '../interceptors/own-interceptor.decorator.js';
import { methodsOf } from '../nest/container.js';
import type { Handler } from '../nest/metadata.js';
import type { Settings } from '../settings.js';
import { Exclusions } from './exclusions.js';
import { matchesPattern, segmentsOf } from './path-pattern.js';
import { type ResultWriter, resultWriterOf } from './result-writer.js';
import { appInterceptorsOf, interceptorsOf } from './route-interceptors.js';
import { planRoute, type RoutePlan } from './route-plan.js';
import { listRoutes, type Route, type RouteAddress } from './route-table.js';

/** What the interceptor needs to know of the route that is running. */
export interface RunningRoute {
  /** Absent for a handler that start-up did not see. */
  readonly route?: Route;
  readonly plan: RoutePlan;
  readonly appInterceptors?: AppInterceptors;
  /** The classes and instances of its interceptors, outermost first. */
  readonly interceptors: readonly unknown[];
  readonly writeResults?: ResultWriter;
  /** True if `JsendInterceptor` is the route's only interceptor. */
  readonly isAlone?: boolean;
}

interface ControllerEntry {
  readonly routes: Route[];
  readonly byHandler: WeakMap<Handler, RunningRoute>;
}

const UNKNOWN_ROUTE: RunningRoute = {
  plan: { optOut: false, body: 'result', presetStatus: 200, hasHttpCode: false, entry: undefined },
  interceptors: [],
};

/** Knows the app's routes. */
export class Routes {
  readonly exclusions: Exclusions;
  // These two are built on the first request, when the app's prefix and versioning are settled.
  private index?: RouteIndex;
  private versions?: readonly string[];

  constructor(
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    private readonly settings: Pick<Settings, 'exclude' | 'serializers'>,
  ) {
    this.exclusions = new Exclusions(settings.exclude);
  }

  list(): Route[] {
    return listRoutes(this.modules, this.config);
  }

  globalPrefix(): string[] {
    return segmentsOf(this.config.getGlobalPrefix());
  }

  hasOptOuts(): boolean {
    return (
      this.exclusions.hasPaths || this.list().some((route) => this.exclusions.coversHandler(route))
    );
  }

  /** The running route, or `undefined` if it is not an HTTP route. */
  find(context: ExecutionContext): RunningRoute | undefined {
    // `ExternalContextCreator` reports 'http' by default, so the type alone proves nothing.
    if (context.getType() !== 'http' || !isHttpResponse(context.getArgByIndex(1))) return undefined;
    this.index ??= new RouteIndex(this.list(), (route, handler) => this.prepare(route, handler));
    return this.index.find(context.getClass(), context.getHandler() as Handler);
  }

  /** Each way to read a request's URL as an address, since a first segment may be a version. */
  addressesOf(request: HttpRequest): RouteAddress[] {
    const prefix = this.globalPrefix();
    const url = segmentsOf(requestPath(request));
    const path = matchesPattern([...prefix, '*'], url) ? url.slice(prefix.length) : url;
    this.versions ??= versionsOf(this.list());
    return this.versions
      .map((text) => segmentsOf(text))
      .filter((version) => matchesPattern([...version, '*'], path))
      .map((version) => ({ version, path: path.slice(version.length) }));
  }

  private prepare(route: Route, handler: Handler): RunningRoute {
    const { config, settings } = this;
    const interceptors = interceptorsOf(route, config);
    return {
      route,
      plan: planRoute(route, this.exclusions),
      appInterceptors: appInterceptorsOf({ ...route, handler }, config, settings.serializers),
      interceptors,
      isAlone: interceptors.length === 1 && isOuterInterceptor(interceptors[0]),
      writeResults: resultWriterOf(route.controller),
    };
  }
}

function versionsOf(routes: readonly Route[]): string[] {
  const addresses = routes.flatMap((route) => route.addresses);
  return [...new Set(['', ...addresses.map(({ version }) => version.join('/'))])];
}

/** Finds a route by the class and the handler of an `ExecutionContext`. */
class RouteIndex {
  /** The key is the prototype, because a class decorator may replace a class with a `Proxy`. */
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

/** A method's name is its key in the class, which bundlers do not rename. */
function keyOf(handler: Handler): string {
  return handler.name.replace(/^bound /, '');
}
