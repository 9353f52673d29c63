import type { Type } from '@nestjs/common';
import { isJsendFilter } from '../http/jsend-exception.filter.js';
import { classOf, globalFilterClasses } from '../nest/container.js';
import { caughtTypesOf, filtersOf } from '../nest/metadata.js';
import type { App } from './app.js';

const MAP_EXCEPTION = 'JsendModule.forRoot({ mapException })';

export function* catchAllFilters(app: App): Generator<string> {
  for (const filter of outrankingFilters(app)) {
    yield `${filter.name} is a global filter that catches every exception, so @Fail() has no effect on routes, and their failures get no envelope. Remove it, and move its mapping and its reporting to JsendModule.forRoot({ mapException, onError }).`;
  }
}

/** An app that has `mapException` has already given its service actions their mapping. */
export function* skippedFilters(app: App): Generator<string> {
  const actions = app.actions.filter(({ route }) => !route);
  const [example] = actions;
  if (!example || app.settings.mapException) return;
  const outranking = outrankingFilters(app);
  for (const filter of globalFiltersOf(app).filter((it) => !outranking.includes(it))) {
    yield `${filter.name} is a global filter, and filters do not run for service actions such as ${example.place}. What it catches may be a 500 there. Give the same mapping to ${MAP_EXCEPTION}.`;
  }
  for (const { host, handler, place } of actions) {
    for (const filter of filtersOf(host, handler).map(classOf).filter(isAppFilter)) {
      yield `${place} has the filter ${filter.name}, and filters do not run for service actions. What it catches may be a 500. Give the same mapping to ${MAP_EXCEPTION}.`;
    }
  }
}

/** Under `global: false`, a controller's own `JsendExceptionFilter` outranks them all. */
function outrankingFilters(app: App): Type[] {
  return app.mount.global && app.adapter ? globalFiltersOf(app).filter(catchesAll) : [];
}

function globalFiltersOf({ config }: App): Type[] {
  return globalFilterClasses(config).filter(isAppFilter);
}

function isAppFilter(filter: Type): boolean {
  return !isJsendFilter(filter);
}

function catchesAll(filter: Type): boolean {
  const types = caughtTypesOf(filter);
  return types.length === 0 || types.includes(Error) || types.includes(Object);
}
