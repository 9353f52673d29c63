// Runs the built client in headless Chromium against the sample, and opens its Swagger page.
// With --screenshot it also saves that page for the docs.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { launchChromium } from '../support/chromium.mjs';
import { startServer } from '../support/server-process.mjs';

async function useClient() {
  const { createJsendClient, JsendFailError } = await import('/esm/client/index.js');
  const client = createJsendClient({ baseUrl: '' });
  const { Posts } = client.actions;
  const failure = (promise) => promise.catch((error) => [error.name, error.statusCode ?? null]);
  const controller = new AbortController();
  const together = [
    Posts.find({ id: 1 }),
    failure(Posts.find({ id: 'x' })),
    failure(Posts.list(undefined, controller)),
  ];
  await Promise.resolve();
  controller.abort();
  const [found, ...refused] = await Promise.all(together);
  const items = await client.batch(
    [
      { id: 'post', service: 'Posts', action: 'create', args: { title: 'Browser', body: '' } },
      { service: 'Comments', action: 'add', args: { text: 'Hi' }, refs: { postId: 'post.id' } },
    ],
    { atomic: true },
  );
  return {
    titles: [found.title, (await client.get('/posts/2')).title],
    refused,
    atomic: items.map(({ status }) => status),
    fail: await client
      .post('/posts/2/comments', { text: 'Hi' })
      .catch((error) => error instanceof JsendFailError && error.code),
    error: await failure(client.get('/posts/1/views')),
    html: await failure(client.get('/docs')),
  };
}

const sample = await startServer(['build/main.js'], { env: { PORT: '0' } });
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 820, height: 1400 } });
  await page.route('**/esm/**', (route) =>
    route.fulfill({ path: join('dist', new URL(route.request().url()).pathname) }),
  );
  let batchRequests = 0;
  page.on('request', (request) => (batchRequests += Number(request.url().endsWith('/batch'))));

  await page.goto(`${sample.url}/docs`);
  const operation = page.locator('#operations-Posts-PostsController_find');
  await operation.locator('.opblock-summary-control').click();
  const answers = operation.locator('.responses-table');
  await answers.getByText('"createdAt"').waitFor();
  assert.match(
    await answers.innerText(),
    /"status": "success",\s+"data": \{\s+"id"[^]*POST_NOT_FOUND/,
  );
  if (process.argv.includes('--screenshot')) {
    const { x, y, width } = await answers.boundingBox();
    await page.screenshot({
      path: 'docs/swagger-ui.png',
      fullPage: true,
      clip: { x, y: y + (await page.evaluate('scrollY')), width, height: 650 },
    });
  }
  console.log('ok  Swagger UI shows the envelopes');

  assert.deepEqual(await page.evaluate(useClient), {
    titles: ['Hello', 'House rules'],
    refused: [
      ['JsendFailError', 412],
      ['AbortError', null],
    ],
    atomic: ['success', 'success'],
    fail: 'POST_LOCKED',
    error: ['JsendServerError', 500],
    html: ['JsendTransportError', 200],
  });
  assert.equal(batchRequests, 2);
  console.log(`ok  the client works in Chromium ${browser.version()}`);
} finally {
  await browser.close();
  await sample.stop();
}
