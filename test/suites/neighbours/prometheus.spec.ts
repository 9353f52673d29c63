import { Controller, ForbiddenException, Get, Header } from '@nestjs/common';
import { register } from 'prom-client';
import { adapters, call, useApp } from '../../support/app.js';
import { sleep } from '../../support/async.js';
import { endpoints, throwing } from './support/endpoints.js';
import { loadRecipe } from './support/recipes.js';

const { metricsOptions } = loadRecipe('metrics.options.ts');

@Controller('metrics')
class MetricsController {
  @Get() @Header('Content-Type', register.contentType) metrics() {
    return register.metrics();
  }
}

beforeEach(() => register.resetMetrics());

describe.each(adapters)('prom-client by the recipes, on %s', (adapter) => {
  const { controllers, providers } = endpoints({
    ok: { run: () => 1 },
    slow: { run: () => sleep(20) },
    refused: { run: throwing(() => new ForbiddenException()) },
    broken: { run: throwing(() => new Error('Broken')) },
  });
  const app = useApp(adapter, {
    jsend: { batch: { ...metricsOptions.batch, transaction: (run) => run() } },
    controllers: [...controllers, MetricsController],
    providers,
  });
  const calls = (...names) => names.map((name) => call(`Do.${name}`, {}));

  /** One series of the scraped histogram, by `action status`. */
  async function scrape(series) {
    const { text } = await app.http.get('/metrics').expect(200);
    const line = new RegExp(
      `^batch_call_seconds_${series}{action="(.*)",status="(.*)"} (.*)$`,
      'gm',
    );
    return Object.fromEntries(
      [...text.matchAll(line)].map(([, action, status, value]) => [`${action} ${status}`, +value]),
    );
  }

  it("serves the registry's own text", async () => {
    await app.batch(calls('ok'));
    const { text, type } = await app.http.get('/metrics').expect(200);
    expect({ text, type }).toEqual({ text: await register.metrics(), type: 'text/plain' });
  });

  it('counts each call by its outcome', async () => {
    await app.batch({ parallel: true, requests: calls('ok', 'refused', 'ok', 'broken') });
    expect(await scrape('count')).toEqual({
      'Do.ok success': 2,
      'Do.refused fail': 1,
      'Do.broken error': 1,
    });
  });

  it('records the time that a call took', async () => {
    await app.batch(calls('slow'));
    expect((await scrape('sum'))['Do.slow success']).toBeGreaterThan(0.01);
  });

  it('counts a call that was rolled back once, and not as a success', async () => {
    await app.batch({ atomic: true, requests: calls('ok', 'refused') });
    expect(await scrape('count')).toEqual({ 'Do.ok fail': 1, 'Do.refused fail': 1 });
  });

  it('makes no label of a name that the client made up', async () => {
    const badRefs = call('Do.madeUp', {}, { refs: { a: 'nothing' } });
    const noText = { service: { toString: 1 }, action: [] };
    await app.batch([call('Made.up'), call('Do.madeUp'), badRefs, noText, {}]);
    await app.batch({ stopOnFailure: true, requests: calls('madeUp', 'skipped') });
    expect(await scrape('count')).toEqual({ 'other fail': 7 });
    expect(app.logs).toEqual([]);
  });
});
