import { type CustomDecorator, SetMetadata, type Type } from '@nestjs/common';
import { matchesPattern, segmentsOf } from './path-pattern.js';
import type { Route, RouteAddress } from './route-table.js';

const SKIP = 'nestjs-jsend:skip';

/**
 * Leaves a controller or route alone: no envelope, Nest's own error bodies, and no change to its
 * OpenAPI. `@SkipJsend(false)` on a method undoes the one on its class.
 */
export function SkipJsend(skip = true): CustomDecorator {
  return SetMetadata(SKIP, skip);
}

function isSkipped(controller: object, handler: object): boolean {
  return Boolean(Reflect.getMetadata(SKIP, handler) ?? Reflect.getMetadata(SKIP, controller));
}

/**
 * The opt-out rules: `@SkipJsend` and `exclude`. The interceptor, filter and OpenAPI all ask here.
 */
export class Exclusions {
  private readonly controllers: ReadonlySet<unknown>;
  private readonly patterns: readonly string[][];

  constructor(exclude: readonly (Type | string)[]) {
    this.controllers = new Set(exclude);
    this.patterns = exclude
      .filter((item) => typeof item === 'string')
      .map((path) => segmentsOf(path));
  }

  get hasPaths(): boolean {
    return this.patterns.length > 0;
  }

  coversHandler({ controller, handler }: Route): boolean {
    return this.controllers.has(controller) || isSkipped(controller, handler);
  }

  /** A pattern may name the URI version, or leave it out to cover them all. */
  coversAddress({ version, path }: RouteAddress): boolean {
    return this.patterns.some(
      (pattern) => matchesPattern(pattern, path) || matchesPattern(pattern, [...version, ...path]),
    );
  }
}
