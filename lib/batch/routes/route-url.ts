import { RequestMethod } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { matchesPattern, segmentsOf } from '../../http/path-pattern.js';
import type { Route } from '../../http/route-table.js';
import { isOutsidePrefix } from '../../nest/global-prefix.js';
import { requestMethodOf } from '../../nest/metadata.js';

export type Params = Record<string, string>;

/** One URL pattern of a route, with the app's prefix and the route's version. */
export class RouteUrl {
  /** The parameters that a call gives. */
  readonly names: readonly string[];
  /** Those of the global prefix, which are the batch's own. */
  readonly prefixNames: readonly string[];
  readonly pattern: string;
  private rivals: readonly (readonly string[])[] = [];

  private constructor(
    readonly segments: readonly string[],
    prefixLength: number,
  ) {
    this.prefixNames = namesIn(segments.slice(0, prefixLength));
    this.names = namesIn(segments.slice(prefixLength));
    this.pattern = `/${segments.join('/')}`;
  }

  static allOf(route: Route, config: ApplicationConfig): RouteUrl[] {
    const method = requestMethodOf(route.handler) as RequestMethod;
    return route.addresses.map(({ version, path }) => {
      const prefix = isOutsidePrefix(path, method, config)
        ? []
        : segmentsOf(config.getGlobalPrefix());
      return new RouteUrl([...prefix, ...version, ...path], prefix.length);
    });
  }

  /**
   * Notes the routes that a router may prefer for some values of the parameters, as it does
   * `users/me` to `users/:id`. A guard or a cache would take such a URL for the other route's.
   */
  findRivals(route: Route, routes: readonly Route[], config: ApplicationConfig): void {
    this.rivals = routes
      .filter((other) => other.handler !== route.handler && shareMethod(other, route))
      .flatMap((other) => RouteUrl.allOf(other, config))
      .map(({ segments }) => segments.map((segment) => segment.toLowerCase()))
      .filter((rival) => this.mayBeTakenBy(rival));
  }

  /** Tries the rival's own words as the values of the parameters. */
  private mayBeTakenBy(rival: readonly string[]): boolean {
    const borrows = (own: string, at: number): boolean =>
      isParameter(own) && /^[^:*{]/.test(rival[at] ?? '');
    const path = this.segments.map((own, at) =>
      borrows(own, at) ? (rival[at] as string) : own.toLowerCase(),
    );
    return this.segments.some(borrows) && matchesPattern(rival, path);
  }

  /** The parameter whose value makes this another route's URL, if there is one. */
  misleadingName(params: Params): string | undefined {
    if (this.rivals.length === 0) return undefined;
    const path = this.segments.map((it) =>
      (isParameter(it) ? params[it.slice(1)] : it)?.toLowerCase(),
    );
    const rival = this.rivals.find((segments) => matchesPattern(segments, path as string[]));
    return (
      rival && this.segments.find((it, at) => isParameter(it) && rival[at] === path[at])?.slice(1)
    );
  }

  path(params: Params): string {
    const filled = this.segments.map((segment) =>
      isParameter(segment) ? encodeURIComponent(params[segment.slice(1)] as string) : segment,
    );
    return `/${filled.join('/')}`;
  }
}

function isParameter(segment: string): boolean {
  return segment.startsWith(':');
}

function namesIn(segments: readonly string[]): string[] {
  return segments.filter(isParameter).map((segment) => segment.slice(1));
}

function shareMethod(...routes: Route[]): boolean {
  const [first, second] = routes.map(({ handler }) => requestMethodOf(handler));
  return first === second || first === RequestMethod.ALL || second === RequestMethod.ALL;
}
