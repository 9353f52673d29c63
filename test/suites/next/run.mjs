// Builds and serves a Next.js site whose server components call a Nest app through the client.
// Next.js steers rendering by throwing from `fetch`, and the client must let those errors pass.
// Both apps get the packed package, outside the checkout.
import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startServer } from '../../support/server-process.mjs';
import { bin, createWorkspace, nest, pack, run } from '../../support/workspace.mjs';

async function step(name, check) {
  const result = await check();
  console.log(`ok  ${name}`);
  return result;
}

const here = (name) => join(import.meta.dirname, name);
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

process.env.NEXT_TELEMETRY_DISABLED = '1';
const directory = createWorkspace('next', {
  type: 'module',
  dependencies: {
    'nestjs-jsend': `file:${pack().tarball}`,
    ...nest(12, 'express'),
    ...readJson(here('packages.json')),
  },
  scarfSettings: { enabled: false },
});
cpSync(here('site'), directory, { recursive: true });
cpSync(here('api.mjs'), join(directory, 'api.mjs'));
const next = bin('next', directory);

const running = [];
try {
  const api = await startServer(['api.mjs'], { cwd: directory });
  running.push(api);
  process.env.API_URL = api.url;
  await step('next build builds the site', () => run(directory, next, 'build'));
  const site = await startServer([next, 'start', '--hostname', '127.0.0.1', '--port', '0'], {
    cwd: directory,
  });
  running.push(site);

  const visit = (path) => fetch(site.url + path, { redirect: 'manual' });
  async function countOn(path) {
    const response = await visit(path);
    assert.equal(response.status, 200);
    return Number(/count=(\d+)/.exec(await response.text())[1]);
  }

  await step('a page with no cache option is rendered once, by the build', async () =>
    assert.deepEqual([await countOn('/static'), await countOn('/static')], [1, 1]),
  );
  for (const [path, way] of [
    ['/option', 'the fetch option'],
    ['/init', "a route's init"],
    ['/action', "an action's init"],
  ]) {
    await step(`no-store in ${way} renders the page for each visit`, async () => {
      const first = await countOn(path);
      assert.equal(await countOn(path), first + 1);
    });
  }
  for (const [path, kind] of [
    ['/redirect', 'a route'],
    ['/redirect-action', 'an action'],
  ]) {
    await step(`redirect() in the fetch option redirects, for ${kind}`, async () => {
      const { status, headers } = await visit(path);
      assert.equal(status, 307);
      assert.match(headers.get('location'), /^\/login\b/);
    });
  }
  await step('notFound() in the fetch option gives a 404', async () =>
    assert.equal((await visit('/missing')).status, 404),
  );
  await step('no call was retried', async () =>
    assert.equal((await (await fetch(`${api.url}/retries`)).json()).data, 0),
  );
} finally {
  for (const { stop } of running.reverse()) await stop();
}
