import type { ApplicationConfig } from '@nestjs/core';
import { type HttpRequest, requestPath } from '../core/http/messages.js';
import { segmentsOf } from '../core/routes/path-pattern.js';
import { hasJsendInterceptor } from '../core/routes/route-interceptors.js';
import { planRoute } from '../core/routes/route-plan.js';
import type { Route } from '../core/routes/route-table.js';
import type { Routes } from '../core/routes/routes.js';
import { isRecord } from '../core/support/values.js';
import type { Document, Operation } from '../swagger/openapi.types.js';
import { type RouteMatch, RouteMatcher } from '../swagger/route-matcher.js';

/** An operation of the document, and the route behind it. */
export interface RouteOperation extends RouteMatch {
  readonly method: string;
  readonly path: string;
  readonly responses: Operation['responses'];
}

const PARAMETER = /\{[^}]*\}|\*\w*/;

/** Finds the operation that describes a request. */
export class Operations {
  // This is built on the first request, when the app's prefix and versioning are settled.
  private all?: readonly RouteOperation[];

  constructor(
    private readonly document: Document,
    private readonly routes: Routes,
    private readonly config: ApplicationConfig,
  ) {}

  /** Without `route`, only the URL decides. `undefined` if the document leaves the request out. */
  find(request: HttpRequest, route: Route | undefined): RouteOperation | undefined {
    this.all ??= this.list();
    const own = route ? this.all.filter((it) => isSameRoute(it.route, route)) : this.all;
    // A GET route answers HEAD too.
    for (const method of request.method === 'HEAD' ? ['HEAD', 'GET'] : [request.method]) {
      const candidates = own.filter((it) => it.method === method);
      // The router has matched the URL already, and knows patterns that a document cannot show.
      const isAtEachAddress =
        new Set(candidates.map(({ address }) => address)).size === route?.addresses.length;
      if (isAtEachAddress && candidates.length === 1) return candidates[0];
      const found =
        this.atUrl(request, candidates) ?? (isAtEachAddress ? candidates[0] : undefined);
      if (found) return found;
    }
    return undefined;
  }

  private sendsJsend({ route, address }: RouteMatch): boolean {
    const { optOut } = planRoute({ ...route, addresses: [address] }, this.routes.exclusions);
    return !optOut && hasJsendInterceptor(route, this.config);
  }

  private atUrl(request: HttpRequest, among: RouteOperation[]): RouteOperation | undefined {
    const url = segmentsOf(requestPath(request));
    // With `ignoreGlobalPrefix`, the document's paths lack the prefix.
    for (const segments of [url, url.slice(this.routes.globalPrefix().length)]) {
      const found = among.find(({ path }) => patternOf(path).test(segments.join('/')));
      if (found) return found;
    }
    return undefined;
  }

  /** A path with fewer parameters comes first, so `/posts/new` wins over `/posts/{id}`. */
  private list(): RouteOperation[] {
    const matcher = new RouteMatcher(this.routes);
    return Object.entries(this.document.paths)
      .flatMap(([path, item]) =>
        operationsIn(item).flatMap(([method, { operationId, responses }]) => {
          const match = matcher.find(method, path, operationId);
          if (!match || !this.sendsJsend(match)) return [];
          return { ...match, method: method.toUpperCase(), path, responses };
        }),
      )
      .sort((a, b) => a.path.split(PARAMETER).length - b.path.split(PARAMETER).length);
  }
}

/** OpenAPI 3.2 keeps the methods that it does not name under `additionalOperations`. */
function operationsIn(item: unknown): [method: string, Operation][] {
  if (!isRecord(item)) return [];
  return Object.entries({ ...item, ...(item.additionalOperations as object) }).filter(
    (entry): entry is [string, Operation] => isRecord(entry[1]) && isRecord(entry[1].responses),
  );
}

function isSameRoute(one: Route, other: Route): boolean {
  return one.controller === other.controller && one.methodName === other.methodName;
}

/** Express ignores the case of a path. */
function patternOf(path: string): RegExp {
  const literals = segmentsOf(path).join('/').split(PARAMETER);
  const escaped = literals.map((text) => text.replace(/[^\w/]/g, '\\$&'));
  return new RegExp(`^${escaped.join('[^/]+')}$`, 'i');
}
