import { adapters } from '../../support/app.js';
import { withBank } from '../bank/app.js';
import { useDatabase } from '../database.js';
import { interruptions } from './interruptions.js';
import { outcomes } from './outcomes.js';
import { pool } from './pool.js';
import { retries } from './retries.js';

/**
 * Runs every scenario, and the stack's `own`, on each of its `setups`: on each adapter, without
 * `aroundCall` and with it. The table of results is read from these titles.
 */
export function describeStack(name, setups, own) {
  describe(name, () => {
    const database = useDatabase();
    for (const [setup, stack] of Object.entries(setups))
      for (const hasAroundCall of [false, true])
        describe(hasAroundCall ? `${setup} + aroundCall` : setup, () => {
          describe.each(adapters)('%s', (adapter) => {
            const open = (options, test) =>
              withBank({ adapter, stack, hasAroundCall }, options, test);
            for (const scenarios of [outcomes, interruptions, retries, pool, own])
              scenarios(open, database, setup, hasAroundCall);
          });
        });
  });
}
