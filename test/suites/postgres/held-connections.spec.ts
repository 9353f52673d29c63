import { finished } from 'node:stream';
import { Controller, Get } from '@nestjs/common';
import { Action, ActionService } from 'nestjs-jsend';
import { Pool } from 'pg';
import { adapters, call, codes, withApp } from '../../support/app.js';
import { gate, until } from '../../support/async.js';
import { POOL_SIZE } from './bank/app.js';

@ActionService('Reports')
@Controller('reports')
class ReportsController {
  @Action() @Get() list() {
    return [];
  }
}

describe.each(adapters)('middleware that holds a connection for each request, on %s', (adapter) => {
  let pool;
  beforeEach(() => {
    pool = new Pool({ connectionString: process.env.POSTGRES_URL, max: POOL_SIZE });
  });
  afterEach(() => pool.end());

  it('logs that a call never left the middleware, when five batches hold a pool of five', () => {
    const allArrived = gate();
    async function holdConnection(_request, response, next) {
      const client = await pool.connect();
      finished(response, () => client.release());
      await allArrived.opened;
      next();
    }
    const config = {
      jsend: { batch: { timeoutMs: 300 } },
      controllers: [ReportsController],
      setup: (app) => app.use(holdConnection),
    };

    return withApp(adapter, config, async ({ batch, logs }) => {
      const answers = Array.from({ length: POOL_SIZE }, () => batch([call('Reports.list')]));
      await until(() => pool.totalCount === POOL_SIZE);
      allArrived.open();

      // The first batch to end frees a connection, which may be in time for another's call.
      const items = (await Promise.all(answers)).flat();
      const timeouts = codes(items).filter((code) => code === 'call_timeout_error');
      expect(timeouts).not.toEqual([]);
      expect(logs.filter(({ level }) => level === 'error').map(({ text }) => text)).toEqual(
        timeouts.map(() => expect.stringMatching(/never left the middleware/)),
      );
    });
  });
});
