import { classOf } from '../../core/nest/container.js';
import { filtersOf } from '../../core/nest/metadata.js';
import { globalFiltersOf, isAppFilter, outrankingFilters } from '../../core/startup-checks.js';
import type { AppWithActions } from './app-with-actions.js';

const MAP_EXCEPTION = 'JsendModule.forRoot({ mapException })';

/** Warns that filters do not run for service actions, unless the app has `mapException`. */
export function* skippedFilters(app: AppWithActions): Generator<string> {
  const actions = app.actions.filter(({ route }) => !route);
  const [example] = actions;
  if (!example || app.settings.mapException.length > 0) return;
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
