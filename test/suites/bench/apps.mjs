// The servers: how each starts, and every kind of work that it serves before it is timed.
import {
  actions,
  inlineBatches,
  jaysonBatches,
  orpcBatches,
  trpcBatches,
} from './work/batches.mjs';
import {
  otherResources,
  plainRoutesWithModule,
  routesOf,
  routesWithModule,
  routesWithoutModule,
} from './work/routes.mjs';

const nestApp =
  (file, work) =>
  (variant, others = otherResources) => ({
    file: 'nest-server.js',
    args: [file, variant, String(others.length)],
    // Only the plain global guard and `legacy.when` read this, but every app gets it, so that
    // requests are alike.
    headers: { 'x-token': 'yes' },
    work,
    others,
  });
const withModule = nestApp('with-module', { ...routesWithModule, ...actions });
const withoutModule = nestApp('without-module', { ...routesWithoutModule, ...inlineBatches });
const peer = (name, work) => ({
  file: 'peer-server.js',
  args: [name],
  work,
  others: [],
  isPeer: true,
});

const changing = (app, work) => ({ ...app, work: { ...app.work, ...work } });
// Without the actions, whose refusals differ too.
const onRoutes = (variant, work) =>
  changing({ ...withModule(variant), work: routesWithModule }, work);

const appsWithModule = {
  module: withModule('plain'),
  guarded: withModule('guarded'),
  factory: onRoutes('factory', routesOf.factoryWithModule),
  actionless: { ...withModule('actionless'), work: plainRoutesWithModule },
  'small-module': withModule('plain', []),
};

/** The name of the same app on the revision that `--against` gives. */
export const earlier = (name) => `earlier-${name}`;

const earlierApps = Object.fromEntries(
  Object.entries(appsWithModule).map(([name, app]) => [earlier(name), { ...app, isEarlier: true }]),
);

export const apps = {
  ...appsWithModule,
  ...earlierApps,
  legacy: { ...withModule('legacy'), work: plainRoutesWithModule },
  twin: withModule('plain'),
  bare: withoutModule('plain'),
  mapped: withoutModule('mapped'),
  filtered: changing(withoutModule('filtered'), routesOf.filtered),
  'factory-bare': changing(withoutModule('factory'), routesOf.factoryWithoutModule),
  unvalidated: onRoutes('unvalidated', routesOf.unvalidated),
  lists: changing(withModule('lists'), routesOf.lists),
  'lists-bare': changing(withoutModule('lists'), routesOf.lists),
  'small-bare': withoutModule('plain', []),
  trpc: peer('trpc', trpcBatches),
  orpc: peer('orpc', orpcBatches),
  jayson: peer('jayson', jaysonBatches),
};

/** A case is named `work@app`. */
export function parseCase(name) {
  const [work, app] = name.split('@');
  if (!apps[app])
    throw new Error(`${name}: after the @ comes one of ${Object.keys(apps).join(', ')}.`);
  const known = Object.keys(apps[app].work);
  if (!known.includes(work)) throw new Error(`${name}: ${app} serves ${known.join(', ')}.`);
  return { work, app };
}
