import { RequestMethod } from '@nestjs/common';
import { requestMethodOf } from '../../core/nest/metadata.js';
import { matchesPattern } from '../../core/routes/path-pattern.js';
import { resultWriterOf } from '../../core/routes/result-writer.js';
import type { Route, RouteAddress } from '../../core/routes/route-table.js';

/** A route of the app's that a POST to the batch route's path would match as well. */
export interface Rival {
  readonly route: Route;
  /** Whether it has that very path, and not only a parameter or a wildcard that fits it. */
  readonly hasSamePath: boolean;
}

export function batchRouteIn(routes: readonly Route[]): Route | undefined {
  return routes.find(({ controller }) => resultWriterOf(controller));
}

export function rivalsOf(batch: Route, routes: readonly Route[]): Rival[] {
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
