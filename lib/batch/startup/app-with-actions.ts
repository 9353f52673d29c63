import type { Route } from '../../core/routes/route-table.js';
import type { StartedApp } from '../../core/startup-checks.js';
import type { DiscoveredActions } from '../actions/discovery.js';
import type { AppSettings, BatchRouteSettings } from '../settings.js';

/** What the start-up checks of actions may look at. */
export interface AppWithActions extends StartedApp, DiscoveredActions {
  readonly settings: AppSettings;
  readonly batchRoute: BatchRouteSettings;
  /** The route that the batch route made way for, when no action could be seen yet. */
  readonly batchPathOwner: Route | undefined;
}
