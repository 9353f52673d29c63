import type { HttpServer, Type } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { isJsendFilter } from './jsend-exception.filter.js';
import { globalFilterClasses } from './nest/container.js';
import { caughtTypesOf } from './nest/metadata.js';
import type { Route } from './routes/route-table.js';
import type { Settings } from './settings.js';

/** What a start-up check may look at. */
export interface StartedApp {
  readonly settings: Settings;
  /** False under `global: false`. */
  readonly isGlobal: boolean;
  readonly config: ApplicationConfig;
  /** Absent in an app that serves no HTTP. */
  readonly adapter: HttpServer | undefined;
  /** In the order in which Nest registers them. */
  readonly routes: readonly Route[];
}

export function* catchAllFilters(app: StartedApp): Generator<string> {
  for (const filter of outrankingFilters(app)) {
    yield `${filter.name} is a global filter that catches every exception, so @Fail() has no effect on routes, and their failures get no envelope. Remove it, and move its mapping and its reporting to JsendModule.forRoot({ mapException, onError }). To keep it for old clients, give it to the option legacy.filter instead.`;
  }
}

/**
 * The app's filters that run in place of ours. Under `global: false`, a controller's filter wins.
 */
export function outrankingFilters(app: StartedApp): Type[] {
  return app.isGlobal && app.adapter ? globalFiltersOf(app).filter(catchesAll) : [];
}

export function globalFiltersOf({ config }: StartedApp): Type[] {
  return globalFilterClasses(config).filter(isAppFilter);
}

export function isAppFilter(filter: Type): boolean {
  return !isJsendFilter(filter);
}

export function catchesAll(filter: Type): boolean {
  const types = caughtTypesOf(filter);
  return types.length === 0 || types.includes(Error) || types.includes(Object);
}
