import { Injectable } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { removeController } from '../../core/nest/container.js';
import { listRoutes, type Route } from '../../core/routes/route-table.js';
import { anyControllerHasActions, anyProviderHasActions } from '../actions/services.js';
import { batchRouteIn, type Rival, rivalsOf } from './batch-path.js';

/** In an app with no actions, takes the batch route out of the way of the app's own routes. */
@Injectable()
export class BatchRouteMount {
  /** The app's route at the very same path, if the batch route has made way for one. */
  readonly takenBy: Route | undefined;

  constructor(
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
  ) {
    // This early, because Swagger reads the routes before the app starts, and keeps one for a path.
    this.takenBy = this.makeWayFor((rival) => rival.hasSamePath);
  }

  /** Call just before Nest builds its routes. By then each factory has shown its class. */
  configure(): void {
    this.makeWayFor(() => true);
  }

  private makeWayFor(isInTheWay: (rival: Rival) => boolean): Route | undefined {
    if (anyProviderHasActions(this.modules) || anyControllerHasActions(this.modules))
      return undefined;
    const routes = listRoutes(this.modules, this.config);
    const batch = batchRouteIn(routes);
    const rival = batch && rivalsOf(batch, routes).find(isInTheWay);
    if (rival) removeController(batch.module, batch.controller);
    return rival?.route;
  }
}
