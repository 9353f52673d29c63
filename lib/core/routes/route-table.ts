import { type Type, VersioningType } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { controllersOf, methodsOf, type NestModuleRecord } from '../nest/container.js';
import {
  type Handler,
  modulePathOf,
  pathsOf,
  requestMethodOf,
  versionOf,
} from '../nest/metadata.js';
import { segmentsOf } from './path-pattern.js';

/** One address of a route, in segments, without the global prefix. */
export interface RouteAddress {
  /** Empty unless the app has URI versioning. */
  readonly version: readonly string[];
  readonly path: readonly string[];
}

export interface Route {
  readonly controller: Type;
  readonly methodName: string;
  readonly handler: Handler;
  /**
   * The function that Nest runs. It differs from `handler` if the instance has bound the method.
   */
  readonly ownHandler: Handler;
  readonly module: NestModuleRecord;
  readonly addresses: readonly RouteAddress[];
}

/**
 * Every HTTP route of the app. Addresses are final only once `enableVersioning` has been called.
 */
export function listRoutes(modules: ModulesContainer, config: ApplicationConfig): Route[] {
  return controllersOf(modules).flatMap(({ controller, instance, module }) => {
    const modulePath = modulePathOf(module.metatype, modules.applicationId);
    return methodsOf(controller)
      .filter(([, handler]) => requestMethodOf(handler) !== undefined)
      .map(([methodName, handler]) => {
        const paths = pathsOf(controller).flatMap((controllerPath) =>
          pathsOf(handler).map((path) => segmentsOf(modulePath, controllerPath, path)),
        );
        const addresses = uriVersions(controller, handler, config).flatMap((version) =>
          paths.map((path) => ({ version, path })),
        );
        const ownHandler = (instance?.[methodName] ?? handler) as Handler;
        return { controller, methodName, handler, ownHandler, module, addresses };
      });
  });
}

function uriVersions(controller: Type, handler: Handler, config: ApplicationConfig): string[][] {
  const versioning = config.getVersioning();
  if (versioning?.type !== VersioningType.URI) return [[]];
  const prefix = versioning.prefix === false ? '' : (versioning.prefix ?? 'v');
  const versions = [
    versionOf(handler) ?? versionOf(controller) ?? versioning.defaultVersion,
  ].flat();
  return versions.map((version) =>
    typeof version === 'string' ? segmentsOf(prefix + version) : [],
  );
}
