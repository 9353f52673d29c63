import { Injectable } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { removeController } from '../../core/nest/container.js';
import { listRoutes, type Route } from '../../core/routes/route-table.js';
import { anyControllerHasActions, anyProviderHasActions } from '../actions/services.js';
import { batchRouteIn, type OverlappingRoute, overlapsOf } from './batch-path.js';

/** Removes the batch route if the app has no actions and one of its routes matches that path. */
@Injectable()
export class BatchRouteMount {
  /** The app's route with exactly the same path, if the batch route was removed for it. */
  readonly takenBy: Route | undefined;

  constructor(
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
  ) {
    // Swagger reads the routes before the app starts, and keeps only one route for each path.
    this.takenBy = this.makeWayFor((overlap) => overlap.hasSamePath);
  }

  /** Call just before Nest builds its routes, when the classes of factory providers are known. */
  configure(): void {
    this.makeWayFor(() => true);
  }

  private makeWayFor(isInTheWay: (overlap: OverlappingRoute) => boolean): Route | undefined {
    if (anyProviderHasActions(this.modules) || anyControllerHasActions(this.modules))
      return undefined;
    const routes = listRoutes(this.modules, this.config);
    const batch = batchRouteIn(routes);
    const overlap = batch && overlapsOf(batch, routes).find(isInTheWay);
    if (overlap) removeController(batch.module, batch.controller);
    return overlap?.route;
  }
}
