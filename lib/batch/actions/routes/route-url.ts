import type { RequestMethod } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { requestMethodOf } from '../../../core/nest/metadata.js';
import { segmentsOf } from '../../../core/routes/path-pattern.js';
import type { Route } from '../../../core/routes/route-table.js';
import { isOutsidePrefix } from '../../internals/global-prefix.js';

export type Params = Record<string, string>;

/** One URL pattern of a route, with the app's prefix and the route's version. */
export class RouteUrl {
  /** The path parameters that a call supplies. */
  readonly names: readonly string[];
  /** The parameters of the global prefix. Their values come from the batch's URL. */
  readonly prefixNames: readonly string[];

  private constructor(
    readonly segments: readonly string[],
    prefixLength: number,
  ) {
    this.prefixNames = namesIn(segments.slice(0, prefixLength));
    this.names = namesIn(segments.slice(prefixLength));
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
