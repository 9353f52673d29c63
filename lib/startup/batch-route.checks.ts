import { VERSION_NEUTRAL, VersioningType } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { batchRouteIn, type Rival, rivalsOf } from '../http/batch-path.js';
import { segmentsOf } from '../http/path-pattern.js';
import type { Route } from '../http/route-table.js';
import { routerRestrictionOf, type Version, versionOf } from '../nest/metadata.js';
import type { App } from './app.js';

const REMEDY =
  "Set another batchRoute.path, as in JsendModule.forRoot({ batchRoute: { path: 'rpc/batch' } }).";

/** Throws if the batch route and a route of the app's would answer the very same requests. */
export function assertFreeBatchPath(app: App): void {
  const clash = app.actions.length > 0 && (app.batchPathOwner ?? clashIn(app));
  if (!clash) return;
  throw new Error(
    `${nameOf(clash)} and the batch route both answer ${labelOf(app)}, so one of them would never run. ${REMEDY}`,
  );
}

export function* batchRouteOverlaps(app: App): Generator<string> {
  const batch = batchRouteIn(app.routes);
  if (!batch || !app.adapter) return;
  for (const { route, hasSamePath } of rivalsIn(app, batch)) {
    const isEarlier = app.routes.indexOf(route) < app.routes.indexOf(batch);
    if (hasSamePath) {
      yield `${nameOf(route)} and the batch route both have the path of ${labelOf(app)}, so one may get the requests of the other. ${REMEDY}`;
    } else if (isEarlier && triesRoutesInOrder(app)) {
      yield `${nameOf(route)} matches ${labelOf(app)} and comes before the batch route, so it gets every batch. Set a batchRoute.path that it does not match, or move its controller to a module that is imported after JsendModule.`;
    }
  }
}

function clashIn(app: App): Route | undefined {
  const batch = batchRouteIn(app.routes);
  if (!batch) return undefined;
  const ours = versionsOf(batch, app.config);
  return rivalsIn(app, batch).find(
    ({ route, hasSamePath }) =>
      hasSamePath &&
      routerRestrictionOf(route.controller, route.handler) === undefined &&
      versionsOf(route, app.config).some((version) => ours.includes(version)),
  )?.route;
}

/** Those that some version lets a request reach together with the batch route. */
function rivalsIn({ routes, config }: App, batch: Route): Rival[] {
  const ours = versionsOf(batch, config);
  return rivalsOf(batch, routes).filter(({ route }) =>
    versionsOf(route, config).some(
      (it) => it === VERSION_NEUTRAL || ours.includes(it) || ours.includes(VERSION_NEUTRAL),
    ),
  );
}

/** A version in the URL is part of a route's address, and so has been compared already. */
function versionsOf({ controller, handler }: Route, config: ApplicationConfig): Version[] {
  const versioning = config.getVersioning();
  if (!versioning || versioning.type === VersioningType.URI) return [VERSION_NEUTRAL];
  const declared = versionOf(handler) ?? versionOf(controller) ?? versioning.defaultVersion;
  return [declared ?? VERSION_NEUTRAL].flat();
}

/** Other routers prefer a fixed path to a parameter. Both methods are new in Nest 12. */
function triesRoutesInOrder({ adapter, config }: App): boolean {
  if (config.getRouteResolutionStrategy?.() === 'specificity') return false;
  return adapter?.isRouteOrderSensitive?.() ?? adapter?.getType() !== 'fastify';
}

function nameOf({ controller, methodName }: Route): string {
  return `${controller.name}.${methodName}`;
}

function labelOf({ mount }: App): string {
  return `POST /${segmentsOf(mount.batchRoute ? mount.batchRoute.path : '').join('/')}`;
}
