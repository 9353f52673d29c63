import { withBank } from '../bank/app.js';
import { routes } from '../bank/kinds.js';
import { useDatabase } from '../database.js';
import { interruptions } from './interruptions.js';
import { lost } from './lost.js';
import { routeMiddleware } from './middleware.js';
import { outcomes } from './outcomes.js';
import { pool } from './pool.js';
import { retries } from './retries.js';
import { nameOf, variantsOf } from './variants.js';

/**
 * Runs every scenario, and the stack's `own`, on the variants of its `modes`.
 * The table of results is read from these titles.
 */
export function describeStack(name, modes, { own, isSampled }) {
  describe(name, () => {
    const database = useDatabase();
    for (const variant of variantsOf(Object.keys(modes), isSampled)) {
      const { adapter, mode, kind, hasAroundCall, hasCheck } = variant;
      describe(nameOf(variant), () => {
        describe(`${mode}${hasAroundCall ? ' + aroundCall' : ''}, ${adapter}`, () => {
          const open = (options, test) =>
            withBank({ ...variant, stack: modes[mode] }, options, test);
          for (const scenarios of [outcomes, interruptions, retries, pool, own])
            scenarios(open, database, variant);
          if (hasCheck) lost(open, database, variant);
          if (kind === routes) routeMiddleware(open, database, variant);
        });
      });
    }
  });
}
