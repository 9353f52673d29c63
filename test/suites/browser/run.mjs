// Runs the built client in headless Chromium against the sample, and opens its Swagger page.
// With --screenshot it also saves that page for the docs.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { launchChromium } from '../../support/chromium.mjs';
import { startServer } from '../../support/server-process.mjs';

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

/** `Comments.first` is held until the post has a comment, which is added only after the quick call. */
async function streamCalls() {
  const { createJsendClient } = await import('/esm/client/index.js');
  const { Posts, Comments } = createJsendClient({ baseUrl: '', stream: true }).actions;
  const { id } = await Posts.create({ title: 'Streamed', body: '' });
  const signal = AbortSignal.timeout(20_000);
  const slow = Comments.first({ postId: id }, { signal });
  const quick = await Posts.find({ id }, { signal });
  const meanwhile = await Promise.race([slow, 'held']);
  await Comments.add({ postId: id, text: 'At last' });
  return [quick.title, meanwhile, (await slow).text];
}

async function refreshToken() {
  const { createJsendClient } = await import('/esm/client/index.js');
  let token = 'expired';
  const refused = [];
  const { Posts, Comments, Editor } = createJsendClient({
    baseUrl: '',
    stream: true,
    headers: () => ({ authorization: `Bearer ${token}` }),
    retry(error, attempt) {
      refused.push(error.statusCode);
      token = 'editor';
      return attempt === 1;
    },
  }).actions;
  const { id } = await Posts.create({ title: 'Draft', body: '' });
  const [, { title }] = await Promise.all([
    Comments.add({ postId: id, text: 'Once' }),
    Editor.rename({ params: { id }, body: { title: 'Final' } }),
  ]);
  return {
    title,
    refused,
    comments: (await Comments.list({ postId: id })).map(({ text }) => text),
  };
}

const sample = await startServer(['build/main.js'], { env: { PORT: '0' } });
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 820, height: 1400 } });
  await page.route('**/esm/**', (route) =>
    route.fulfill({ path: join('dist', new URL(route.request().url()).pathname) }),
  );
  const batches = [];
  page.on('request', (request) => {
    if (request.url().endsWith('/batch')) batches.push(request.postDataJSON().requests);
  });
  /** The actions of each batch request that was sent since the last call of this function. */
  const sentActions = () => batches.splice(0).map((calls) => calls.map(({ action }) => action));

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
    const end = await answers.locator('.response[data-code="412"]').boundingBox();
    await page.screenshot({
      path: 'docs/swagger-ui.png',
      fullPage: true,
      clip: { x, y: y + (await page.evaluate('scrollY')), width, height: end.y - y },
    });
  }
  console.log('ok  Swagger UI shows the envelopes');

  const create = page.locator('#operations-Posts-PostsController_create');
  await create.locator('.opblock-summary-control').click();
  const refused = create.locator('.response[data-code="412"]');
  await refused.locator('.examples-select select').selectOption('Validation failed');
  const refusal = await refused
    .locator('pre.example', { hasText: 'Validation failed' })
    .innerText();
  assert.deepEqual(JSON.parse(refusal).data, { title: ['title is invalid'] });
  console.log("ok  Swagger UI shows a validation failure's field map");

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
  assert.equal(sentActions().length, 2);
  console.log(`ok  the client works in Chromium ${browser.version()}`);

  assert.deepEqual(await page.evaluate(streamCalls), ['Streamed', 'held', 'At last']);
  assert.deepEqual(sentActions(), [['create'], ['first', 'find'], ['add']]);
  console.log('ok  a quick call resolves while a slow one of its request is held');

  assert.deepEqual(await page.evaluate(refreshToken), {
    title: 'Final',
    refused: [401],
    comments: ['Once'],
  });
  assert.deepEqual(sentActions(), [['create'], ['add', 'rename'], ['rename'], ['list']]);
  console.log('ok  an expired token is refreshed, and no write is repeated');
} finally {
  await browser.close();
  await sample.stop();
}
