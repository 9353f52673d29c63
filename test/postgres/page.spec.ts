import { expectShownResponses } from '../docs/manual.js';
import { typeErrors } from '../support/typescript.js';
import { useDatabase } from './database.js';
import { page, recipeFiles } from './recipes.js';

jest.setTimeout(120_000);

describe(page.path, () => {
  const database = useDatabase();

  it('compiles, in every block', () => {
    expect(recipeFiles).toHaveLength(page.blockCount);
    expect(typeErrors(recipeFiles)).toBe('');
  });

  it('gets the response that it shows, and stores nothing', async () => {
    await expectShownResponses(page);
    expect(await database.query('select distinct balance from accounts')).toEqual([
      { balance: 100 },
    ]);
  });
});
