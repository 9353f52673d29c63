import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Controller, Get, Inject } from '@nestjs/common';
import { HealthCheck, HealthCheckService, TerminusModule } from '@nestjs/terminus';
import { readManual, readPage, writeExamples } from '../../docs/manual.js';
import { adapters, withApp } from '../../support/app.js';
import { typeErrors } from '../../support/typescript.js';
import packages from './packages.json';
import { RECIPE_PAGES } from './support/recipes.js';

jest.setTimeout(120_000);

// The page on transactions needs a database, so test/suites/postgres runs it.
const pages = readManual()
  .filter((page) => page.packages.some((name) => name in packages))
  .filter((page) => page.path !== 'docs/batch/transactions.md');

it('compiles the pages of the manual that import a neighbour', () => {
  expect(pages.map(({ path }) => path)).toEqual(expect.arrayContaining(RECIPE_PAGES));
  expect(typeErrors(pages.flatMap((page) => writeExamples(page)))).toBe('');
});

it.each(RECIPE_PAGES)('has a spec for each block of %s', (path) => {
  const specs = readdirSync(__dirname)
    .filter((name) => name.endsWith('.spec.ts'))
    .map((name) => readFileSync(join(__dirname, name), 'utf8'))
    .join('');
  const { sources, blockCount } = readPage(path);
  const isRun = (name) => name === 'app.module.ts' || specs.includes(`('${name}')`);
  expect(Object.keys(sources)).toHaveLength(blockCount);
  expect(Object.keys(sources).filter((name) => !isRun(name))).toEqual([]);
});

@Controller('health')
class HealthController {
  constructor(@Inject(HealthCheckService) private readonly health) {}

  @Get() @HealthCheck() check() {
    return this.health.check([() => ({ database: { status: 'down' } })]);
  }
}

it.each(adapters)("gives Terminus's own body by the recipe, on %s", (adapter) => {
  const jsend = { exclude: ['health', 'metrics'] };
  const checks = { database: { status: 'down' } };
  return withApp(
    adapter,
    { jsend, imports: [TerminusModule], controllers: [HealthController] },
    ({ http }) =>
      http
        .get('/health')
        .expect(503, { status: 'error', info: {}, error: checks, details: checks }),
  );
});
