// One project's way from its source to its responses.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { startServer } from '../../support/server-process.mjs';
import { bin } from '../../support/workspace.mjs';
import { outline } from './outline.mjs';
import { writeProject } from './projects.mjs';
import { APP_ROUTES, DATABASE_ROUTES } from './routes.mjs';
import { runAsync } from './tools.mjs';

const LEAK = 'GET /reports/cats/leak';
const SCHEMA_NAMES = ['Cat', 'CatPage', 'Coat', 'Dog', 'DogPage', 'Quota', 'QuotaExceededFail'];

// Prisma would look for updates, and download an engine that only its migrations need.
process.env.CHECKPOINT_DISABLE = '1';
process.env.PRISMA_SCHEMA_ENGINE_BINARY = process.execPath;

export async function checkProject(name, variant, install) {
  const project = writeProject(name, variant, install(variant.install));
  const { directory, source, inferFlags, main } = project;
  const tool = (command, ...args) => runAsync(directory, bin(command, directory), ...args);
  const routes = { ...APP_ROUTES, ...(variant.database && DATABASE_ROUTES) };

  if (variant.database) await tool('prisma', 'generate', `--schema=${source}/schema.prisma`);
  const printed = await tool('nestjs-jsend', 'infer', ...inferFlags);
  assert.match(printed, /^Wrote \S+: \d+ handlers, \d+ failures, 0 gaps\.\n$/);
  await tool('nest', 'build');
  // Under SWC the plugin writes to the source, which must not put the file out of date.
  if (variant.plugin && variant.builder === 'swc') await tool('nestjs-jsend', 'infer', '--check');

  const running = [];
  try {
    if (variant.database) running.push(await startDatabase(project));
    const env = { DATABASE_URL: running[0]?.url.replace('http://', 'postgres://postgres@') };
    const app = await startServer([main], { cwd: directory, env, ipc: true });
    running.push(app);

    await sendRequests(app.url, routes);
    app.child.send('report');
    const [report] = await once(app.child, 'message');
    checkReport(report, routes, variant);
    await variant.whileRunning?.({ ...project, url: app.url, document: report.document, install });
  } finally {
    for (const server of running.reverse()) await server.stop();
  }
}

function checkReport({ document, bareSchemas, warnings, problems }, routes, { plugin = false }) {
  assert.equal(
    bareSchemas.includes('Summary'),
    plugin,
    "Swagger's plugin must run if, and only if, it is on.",
  );
  for (const [route, { listed }] of Object.entries(routes))
    assert.deepEqual({ [route]: outline(document, route) }, { [route]: listed });
  const missing = SCHEMA_NAMES.filter((name) => !(name in document.components.schemas));
  assert.deepEqual(missing, []);
  assert.deepEqual(warnings, []);
  // One route breaks the contract on purpose.
  assert.deepEqual(
    problems.filter(({ route }) => route !== LEAK),
    [],
  );
  assert.deepEqual(
    problems.map(({ kind }) => kind),
    ['undocumented-key'],
  );
}

function startDatabase({ directory, source }) {
  copyFileSync(join(import.meta.dirname, 'database-server.mjs'), join(directory, 'database.mjs'));
  return startServer(['database.mjs', `${source}/tables.sql`], { cwd: directory });
}

async function sendRequests(url, routes) {
  for (const [route, { requests }] of Object.entries(routes)) {
    const [method] = route.split(' ');
    for (const { path, body, status, ...expected } of requests) {
      const headers = { 'content-type': 'application/json' };
      const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
      const envelope = await response.json();
      const sent = Object.fromEntries(Object.keys(expected).map((key) => [key, envelope[key]]));
      assert.deepEqual(
        { method, path, status: response.status, ...sent },
        { method, path, status, ...expected },
      );
    }
  }
}
