import { VERSION_NEUTRAL, VersioningType } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { routerRestrictionOf, type Version, versionOf } from '../../core/nest/metadata.js';
import { segmentsOf } from '../../core/routes/path-pattern.js';
import type { Route } from '../../core/routes/route-table.js';
import type { AppWithActions } from './app-with-actions.js';
import { batchRouteIn, type OverlappingRoute, overlapsOf } from './batch-path.js';

const REMEDY =
  "Set another batchRoute.path, as in JsendModule.forRoot({ batchRoute: { path: 'rpc/batch' } }).";

/** Throws if the batch route and an app route would handle exactly the same requests. */
export function assertFreeBatchPath(app: AppWithActions): void {
  const clash = app.actions.length > 0 && (app.batchPathOwner ?? clashIn(app));
  if (!clash) return;
  throw new Error(
    `${nameOf(clash)} and the batch route both answer ${labelOf(app)}, so one of them would never run. ${REMEDY}`,
  );
}

export function* batchRouteOverlaps(app: AppWithActions): Generator<string> {
  const batch = batchRouteIn(app.routes);
  if (!batch || !app.adapter) return;
  for (const { route, hasSamePath } of overlapsIn(app, batch)) {
    const isEarlier = app.routes.indexOf(route) < app.routes.indexOf(batch);
    if (hasSamePath) {
      yield `${nameOf(route)} and the batch route both have the path of ${labelOf(app)}, so one may get the requests of the other. ${REMEDY}`;
    } else if (isEarlier && triesRoutesInOrder(app)) {
      yield `${nameOf(route)} matches ${labelOf(app)} and comes before the batch route, so it gets every batch. Set a batchRoute.path that it does not match, or move its controller to a module that is imported after JsendModule.`;
    }
  }
}

function clashIn(app: AppWithActions): Route | undefined {
  const batch = batchRouteIn(app.routes);
  if (!batch) return undefined;
  const ours = versionsOf(batch, app.config);
  return overlapsIn(app, batch).find(
    ({ route, hasSamePath }) =>
      hasSamePath &&
      routerRestrictionOf(route.controller, route.handler) === undefined &&
      versionsOf(route, app.config).some((version) => ours.includes(version)),
  )?.route;
}

/**
 * Returns the overlapping routes that share a version with the batch route. A neutral version
 * matches any.
 */
function overlapsIn({ routes, config }: AppWithActions, batch: Route): OverlappingRoute[] {
  const ours = versionsOf(batch, config);
  return overlapsOf(batch, routes).filter(({ route }) =>
    versionsOf(route, config).some(
      (it) => it === VERSION_NEUTRAL || ours.includes(it) || ours.includes(VERSION_NEUTRAL),
    ),
  );
}

/** URI versions count as neutral here, since `overlapsOf` has compared them as part of the path. */
function versionsOf({ controller, handler }: Route, config: ApplicationConfig): Version[] {
  const versioning = config.getVersioning();
  if (!versioning || versioning.type === VersioningType.URI) return [VERSION_NEUTRAL];
  const declared = versionOf(handler) ?? versionOf(controller) ?? versioning.defaultVersion;
  return [declared ?? VERSION_NEUTRAL].flat();
}

/**
 * Whether the first matching route wins. Other routers prefer a fixed path to a parameter. The two
 * optional methods are new in Nest 12.
 */
function triesRoutesInOrder({ adapter, config }: AppWithActions): boolean {
  if (config.getRouteResolutionStrategy?.() === 'specificity') return false;
  return adapter?.isRouteOrderSensitive?.() ?? adapter?.getType() !== 'fastify';
}

function nameOf({ controller, methodName }: Route): string {
  return `${controller.name}.${methodName}`;
}

function labelOf({ batchRoute }: AppWithActions): string {
  return `POST /${segmentsOf(batchRoute ? batchRoute.path : '').join('/')}`;
}
