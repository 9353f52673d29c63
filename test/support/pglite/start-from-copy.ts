// In the tests, the real PGlite starts from its own copy of what create-empty.mjs made.
import { readFileSync } from 'node:fs';

jest.mock('@electric-sql/pglite', () => {
  const actual = jest.requireActual('@electric-sql/pglite');
  class PGlite extends actual.PGlite {
    constructor(options) {
      super({ loadDataDir: new Blob([readFileSync(process.env.EMPTY_DATABASE)]), ...options });
    }
  }
  return { ...actual, PGlite };
});
