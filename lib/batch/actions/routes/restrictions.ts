import { VERSION_NEUTRAL, VersioningType } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import {
  hasOwnResponseKind,
  routerRestrictionOf,
  versionOf,
  writesOwnResponse,
} from '../../../core/nest/metadata.js';
import type { Route } from '../../../core/routes/route-table.js';
import type { ActionDefinition } from '../discovery.js';

const REMEDY = 'Remove @Action from this route, and give a service an action for the same work.';

/** Throws if the route's response cannot become an item, or if a call would skip a check. */
export function assertCallable(
  action: ActionDefinition,
  route: Route,
  config: ApplicationConfig,
): void {
  const { place, args, schema, unchecked } = action;
  const { controller, methodName, handler } = route;
  if (args || schema || unchecked || 'validator' in action) {
    throw new Error(
      `${place}: a route's own pipes check its params, query and body. Give its @Action only a name.`,
    );
  }
  if (hasOwnResponseKind(handler)) {
    throw new Error(
      `${place}: a route that redirects, renders or sends events has no item. ${REMEDY}`,
    );
  }
  if (writesOwnResponse(controller, methodName)) {
    throw new Error(
      `${place}: a route that writes its own response has no item. Use @Res({ passthrough: true }), and return the result.`,
    );
  }
  const restriction =
    routerRestrictionOf(controller, handler) ?? versionRestrictionOf(route, config);
  if (restriction) {
    throw new Error(`${place}: the route has ${restriction}, which a call would skip. ${REMEDY}`);
  }
}

/**
 * Throws for a path pattern. Only the router checks a pattern, and adapters split such a path
 * differently.
 */
export function assertPlainPath(place: string, segments: readonly string[]): void {
  const unfit = segments.find((segment) => !/^(:\w+|[^:*?+(){}\\[\]]+)$/.test(segment));
  if (unfit === undefined) return;
  throw new Error(
    `${place}: "${unfit}" in its path is a pattern, which a call would skip. Use plain segments and :name parameters only, or remove @Action from this route.`,
  );
}

/** A URI version is part of the call's URL. Only the router checks other kinds of version. */
function versionRestrictionOf(
  { controller, handler }: Route,
  config: ApplicationConfig,
): string | undefined {
  const versioning = config.getVersioning();
  if (!versioning || versioning.type === VersioningType.URI) return undefined;
  const version = versionOf(handler) ?? versionOf(controller) ?? versioning.defaultVersion;
  const isOpen = version === undefined || version === VERSION_NEUTRAL;
  return isOpen ? undefined : 'a version that is not in its URL';
}
