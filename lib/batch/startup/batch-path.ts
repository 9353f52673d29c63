import { RequestMethod } from '@nestjs/common';
import { requestMethodOf } from '../../core/nest/metadata.js';
import { matchesPattern } from '../../core/routes/path-pattern.js';
import { resultWriterOf } from '../../core/routes/result-writer.js';
import type { Route, RouteAddress } from '../../core/routes/route-table.js';

/** An app route that also matches a POST to the batch route's path. */
export interface OverlappingRoute {
  readonly route: Route;
  /** False if the route matches only through a parameter, a wildcard or another letter case. */
  readonly hasSamePath: boolean;
}

export function batchRouteIn(routes: readonly Route[]): Route | undefined {
  return routes.find(({ controller }) => resultWriterOf(controller));
}

export function overlapsOf(batch: Route, routes: readonly Route[]): OverlappingRoute[] {
  const ours = batch.addresses.map(urlOf);
  return routes
    .filter((route) => route !== batch && takesPost(route))
    .flatMap((route) => {
      const theirs = route.addresses.map(urlOf);
      const some = (fits: typeof matchesPattern): boolean =>
        theirs.some((pattern) => ours.some((url) => fits(pattern, url)));
      const hasSamePath = some((pattern, url) => pattern.join('/') === url.join('/'));
      return some(mayMatch) ? [{ route, hasSamePath }] : [];
    });
}

function takesPost({ handler }: Route): boolean {
  const method = requestMethodOf(handler);
  return method === RequestMethod.POST || method === RequestMethod.ALL;
}

function urlOf({ version, path }: RouteAddress): string[] {
  return [...version, ...path];
}

/** Express ignores case. `(.*)` is Nest 10's wildcard, and `{:name}` an optional parameter. */
function mayMatch(pattern: readonly string[], url: readonly string[]): boolean {
  const plain = (segment: string): string =>
    segment.toLowerCase().replace('(.*)', '*').replace(/^\{:/, ':');
  return matchesPattern(pattern.map(plain), url.map(plain));
}
