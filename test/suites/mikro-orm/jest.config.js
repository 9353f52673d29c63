// eslint-disable-next-line @typescript-eslint/no-require-imports
const base = require('../../../jest.config.js');

/** @type {import('jest').Config} */
module.exports = {
  ...base,
  rootDir: '../../..',
  testMatch: ['**/*.orm-spec.ts'],
  testPathIgnorePatterns: [],
  // MikroORM 7 and its query builder are ESM only.
  transformIgnorePatterns: base.transformIgnorePatterns.map((pattern) =>
    process.cwd().endsWith('mikro-orm-7')
      ? pattern.replace('@nestjs', '@nestjs|@mikro-orm|kysely')
      : pattern,
  ),
};
