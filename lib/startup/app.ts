import type { HttpServer } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import type { DiscoveredActions } from '../actions/discovery.js';
import type { Route } from '../http/route-table.js';
import type { Mount } from '../options/mount.js';
import type { Settings } from '../options/settings.js';

/** What a start-up check may look at. */
export interface App extends DiscoveredActions {
  readonly settings: Settings;
  readonly mount: Mount;
  readonly config: ApplicationConfig;
  /** Absent in an app that serves no HTTP. */
  readonly adapter: HttpServer | undefined;
  /** In the order in which Nest registers them. */
  readonly routes: readonly Route[];
  /** The route that the batch route made way for, when no action could be seen yet. */
  readonly batchPathOwner: Route | undefined;
}

/** Gives a message for each mistake. It names the place, what will go wrong, and what mends it. */
export type Check = (app: App) => Iterable<string> | AsyncIterable<string>;
