import assert from 'node:assert/strict';
import { join } from 'node:path';
import { withPage } from './pages.mjs';

/** Uses the page as a visitor would: by roles and labels. */
export function checkReactPage(browser, url, frontEnd, screenshot) {
  return withPage(browser, url, async (page) => {
    const [open, locked] = [0, 1].map((index) => page.getByRole('article').nth(index));
    const field = open.getByLabel('Your comment');
    const alertOf = (post) => post.getByRole('alert').innerText();
    async function send(post, text) {
      await post.getByLabel('Your comment').fill(text);
      await post.getByRole('button', { name: 'Send' }).click();
    }

    await locked.waitFor();
    const titles = await page.getByRole('heading', { level: 2 }).allInnerTexts();
    assert.deepEqual(titles, ['Hello', 'House rules']);

    await send(open, 'One shape at last.');
    await open.getByRole('listitem').getByText('One shape at last.').waitFor();
    await open.locator('[aria-disabled=false]').waitFor();
    assert.equal(await field.inputValue(), '');

    await send(open, '');
    assert.equal(await alertOf(open), 'A comment must have 1 to 500 characters.');
    assert.deepEqual(
      [await field.getAttribute('aria-invalid'), await field.getAttribute('aria-describedby')],
      ['true', await open.getByRole('alert').getAttribute('id')],
    );

    await send(locked, 'May I?');
    assert.equal(await alertOf(locked), 'Post 2 takes no comments.');

    await page.addScriptTag({ path: join(frontEnd, 'node_modules/axe-core/axe.js') });
    const { violations } = await page.evaluate('axe.run()');
    assert.deepEqual(
      violations.map(({ help }) => help),
      [],
    );
    if (screenshot) await page.screenshot({ path: screenshot, fullPage: true });

    await page.route('**/comments', (route) => route.abort(), { times: 1 });
    await send(open, 'Again');
    await open.getByRole('alert').getByText('could not be sent').waitFor();
    assert.equal(await field.getAttribute('aria-invalid'), 'false');

    await send(open, 'Again');
    await open.getByRole('listitem').getByText('Again').waitFor();
    assert.equal(await open.getByRole('alert').count(), 0);
  });
}
