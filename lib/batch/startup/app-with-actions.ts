import type { Route } from '../../core/routes/route-table.js';
import type { StartedApp } from '../../core/startup-checks.js';
import type { DiscoveredActions } from '../actions/discovery.js';
import type { AppSettings, BatchRouteSettings } from '../settings.js';

/** What the start-up checks of actions may look at. */
export interface AppWithActions extends StartedApp, DiscoveredActions {
  readonly settings: AppSettings;
  readonly batchRoute: BatchRouteSettings;
  /** The app's route for which the batch route was removed, before any action was discovered. */
  readonly batchPathOwner: Route | undefined;
}
