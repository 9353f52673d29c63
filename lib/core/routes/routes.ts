import type { ExecutionContext } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { type HttpRequest, isHttpResponse, requestPath } from '../http/messages.js';
import type { Handler } from '../nest/metadata.js';
import type { Settings } from '../settings.js';
import { Exclusions } from './exclusions.js';
import { matchesPattern, segmentsOf } from './path-pattern.js';
import { resultWriterOf } from './result-writer.js';
import { RouteIndex, type RunningRoute } from './route-index.js';
import { appInterceptorsOf, interceptorsOf } from './route-interceptors.js';
import { planRoute } from './route-plan.js';
import { listRoutes, type Route } from './route-table.js';

// A filter is not told which route threw, so a route that opts out notes its request.
const optedOut = new WeakSet<object>();

/** Knows the app's routes, and which requests are to be left alone. */
export class Routes {
  readonly exclusions: Exclusions;
  // Both are found on the first request, when the app's prefix and versioning are settled.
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
    // `ExternalContextCreator` says 'http' unless it is told otherwise, whatever the arguments are.
    if (context.getType() !== 'http' || !isHttpResponse(context.getArgByIndex(1))) return undefined;
    this.index ??= new RouteIndex(this.list(), (route, handler) => this.prepare(route, handler));
    return this.index.find(context.getClass(), context.getHandler() as Handler);
  }

  /** The same, but `undefined` too for a route that opts out, which the filter is then told. */
  enter(context: ExecutionContext): RunningRoute | undefined {
    const route = this.find(context);
    if (!route?.plan.optOut) return route;
    const request = context.getArgByIndex<HttpRequest>(0);
    if (route.plan.optOut === 'by-address' && !this.coversUrl(request)) return route;
    optedOut.add(request);
    return undefined;
  }

  /** Also true for an excluded path whose request failed before any route, as in a body parser. */
  isOptedOut(request: HttpRequest): boolean {
    return optedOut.has(request) || (this.exclusions.hasPaths && this.coversUrl(request));
  }

  private prepare(route: Route, handler: Handler): RunningRoute {
    const { config, settings } = this;
    return {
      route,
      plan: planRoute(route, this.exclusions),
      appInterceptors: appInterceptorsOf({ ...route, handler }, config, settings.serializers),
      interceptors: interceptorsOf(route, config),
      writeResults: resultWriterOf(route.controller),
    };
  }

  private coversUrl(request: HttpRequest): boolean {
    const prefix = this.globalPrefix();
    const url = segmentsOf(requestPath(request));
    const path = matchesPattern([...prefix, '*'], url) ? url.slice(prefix.length) : url;
    this.versions ??= versionsOf(this.list());
    return this.versions.some((text) => {
      const version = segmentsOf(text);
      if (!matchesPattern([...version, '*'], path)) return false;
      return this.exclusions.coversAddress({ version, path: path.slice(version.length) });
    });
  }
}

function versionsOf(routes: readonly Route[]): string[] {
  const addresses = routes.flatMap((route) => route.addresses);
  return [...new Set(['', ...addresses.map(({ version }) => version.join('/'))])];
}
