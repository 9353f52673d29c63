import { basename, join } from 'node:path';

export async function withPage(browser, url, use) {
  const page = await browser.newPage();
  page.setDefaultTimeout(120_000);
  try {
    await page.goto(url);
    return await use(page);
  } finally {
    await page.close();
  }
}

/** Runs one of the front end's bundles on a page of the server that it calls. */
export function runInPage(browser, url, bundles, name) {
  return withPage(browser, url, async (page) => {
    await page.route('**/front-end/*', (route) =>
      route.fulfill({ path: join(bundles, basename(route.request().url())) }),
    );
    return page.evaluate(async (path) => (await import(path)).run(), `/front-end/${name}.js`);
  });
}

/** Signs in to Swagger UI and sends the batch route's example as it stands. */
export function tryItOut(browser, url, token) {
  return withPage(browser, url, async (page) => {
    await page.locator('.auth-wrapper .authorize').click();
    const dialog = page.locator('.modal-ux');
    await dialog.locator('input').fill(token);
    await dialog.locator('button.authorize').click();
    await dialog.locator('.btn-done').click();

    const operation = page.locator('.opblock', { has: page.locator('[data-path="/batch"]') });
    await operation.locator('.opblock-summary-control').click();
    await operation.getByRole('button', { name: 'Try it out' }).click();
    const [response] = await Promise.all([
      page.waitForResponse('**/batch'),
      operation.getByRole('button', { name: 'Execute' }).click(),
    ]);
    const { data } = await response.json();
    return {
      authorization: await response.request().headerValue('authorization'),
      statuses: data.map(({ status }) => status),
    };
  });
}
