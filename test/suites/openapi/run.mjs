// Checks the OpenAPI document with the tools that make and use it: Nest's CLI and Swagger's plugin,
// the client generators, a React page and Swagger UI. The apps are installed outside the checkout.
// It needs Chromium. With --screenshot=<file> it also saves a picture of the React page.
import assert from 'node:assert/strict';
import { parseArgs } from 'node:util';
import { launchChromium } from '../../support/chromium.mjs';
import { startServer } from '../../support/server-process.mjs';
import { pack, run } from '../../support/workspace.mjs';
import { bundleChecks, compileAgainst, installFrontEnd, servePage } from './front-end.mjs';
import { checkCodegen, checkOrval, compileRecipes } from './generators.mjs';
import { checkAnswers } from './live-answers.mjs';
import { runInPage, tryItOut } from './pages.mjs';
import { checkReactPage } from './react-page.mjs';
import { buildSample, buildShop, bundleShop, startSample } from './servers.mjs';

async function step(name, check) {
  const result = await check();
  console.log(`ok  ${name}`);
  return result;
}

const documentAt = async (url) => (await fetch(`${url}-json`)).json();

const { screenshot } = parseArgs({ options: { screenshot: { type: 'string' } } }).values;
const { tarball } = pack();
const running = [];
try {
  await step('nest build builds the sample, and leaves the package alone', buildSample);
  const sample = await step('nest start serves the sample', startSample);
  running.push(sample);
  const built = await step("nest build builds the shop with Swagger's plugin", () =>
    buildShop(tarball),
  );
  await step('a late import of the entry point still follows @Exclude', () =>
    assert.deepEqual(JSON.parse(run(built, process.execPath, 'dist/late-import.js')), ['name']),
  );
  await step('a returned reply whose type the plugin loses is named in a warning', () => {
    const { warnings, typed } = JSON.parse(run(built, process.execPath, 'dist/lost-types.js'));
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /of GiftsController.reply, GiftsController.union\. .*@Respond/);
    assert.deepEqual(typed, ['/gifts/respond', '/gifts/declared']);
  });
  await step('bundled and minified, the shop fits its document', async () => {
    const bundled = await startServer([bundleShop(built)]);
    running.push(bundled);
    await checkAnswers(bundled.url, await documentAt(`${bundled.url}/docs/3.0`));
  });
  const shop = await startServer(['dist/main.js'], { cwd: built });
  running.push(shop);
  const blog = await documentAt(`${sample.url}/docs`);
  const documents = await Promise.all(
    ['3.0', '3.1'].map((it) => documentAt(`${shop.url}/docs/${it}`)),
  );
  assert.deepEqual(
    documents.map(({ openapi }) => openapi),
    ['3.0.0', '3.1.0'],
  );
  const withoutDefault = await documentAt(`${shop.url}/docs/no-default`);
  // These come first: the tools below block this process, and its connections would go stale.
  for (const document of documents) {
    await step(`${document.openapi}: live answers fit the document`, () =>
      checkAnswers(shop.url, document),
    );
  }

  const frontEnd = await step('the front end installs without Nest', () =>
    installFrontEnd(tarball),
  );
  for (const document of documents) {
    await step(`${document.openapi}: right calls compile, and wrong ones do not`, () =>
      compileAgainst(frontEnd, { blog, shop: document }),
    );
    await step(`${document.openapi}: orval's output compiles`, () =>
      checkOrval(frontEnd, document),
    );
  }
  await step("openapi-typescript-codegen's results are typed", () =>
    checkCodegen(frontEnd, withoutDefault),
  );
  await step("the manual's recipes compile, and wrong uses do not", () =>
    compileRecipes(frontEnd, blog),
  );
  const page = await step('the React page compiles', () => servePage(frontEnd, blog, sample.url));
  running.push(page);

  const bundles = bundleChecks(frontEnd);
  const browser = await launchChromium();
  running.push({ stop: () => browser.close() });
  await step('the React page lists posts, and shows field errors and a declared failure', () =>
    checkReactPage(browser, page.url, frontEnd, screenshot),
  );
  await step('the recipes for openapi-fetch, hey-api and orval call the sample', async () => {
    const each = {
      titles: ['Hello', 'House rules'],
      added: 'Nice',
      locked: 'Post 2 is locked',
      thrown: [412, ['text']],
    };
    const results = await runInPage(browser, `${sample.url}/docs`, bundles, 'recipes');
    assert.deepEqual(results, [each, each, each]);
  });
  await step('the front end calls the sample', async () => {
    const { comment, title } = await runInPage(browser, `${sample.url}/docs`, bundles, 'blog');
    assert.deepEqual([comment.text, title], ['Typed', 'Hello']);
  });
  await step('the front end calls the shop', async () =>
    assert.deepEqual(await runInPage(browser, `${shop.url}/docs/3.0`, bundles, 'shop'), {
      customer: { name: 'Ada' },
      isDate: true,
      available: 3,
      counts: [1, 1],
      rating: { stars: 5, at: '1970-01-01T00:00:00.000Z' },
      sku: 'jam',
      report: ['2024-01-01T00:00:00.000Z', '10', 'a', 'b'],
      note: 'Hot',
    }),
  );
  for (const [name, url, token] of [
    ['the sample', `${sample.url}/docs`, 'editor'],
    ['the shop in 3.0', `${shop.url}/docs/3.0`, 'clerk'],
    ['the shop in 3.1', `${shop.url}/docs/3.1`, 'clerk'],
  ]) {
    await step(`"Try it out" runs a batch of ${name}, with the token`, async () =>
      assert.deepEqual(await tryItOut(browser, url, token), {
        authorization: `Bearer ${token}`,
        statuses: ['success'],
      }),
    );
  }
} finally {
  for (const { stop } of running.reverse()) await stop();
}
