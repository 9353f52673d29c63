// eslint-disable-next-line @typescript-eslint/no-require-imports
const base = require('../../../jest.config.js');

/** @type {import('jest').Config} */
module.exports = {
  ...base,
  rootDir: '../../..',
  roots: ['<rootDir>/test/suites/databases'],
  testPathIgnorePatterns: [],
  // postgres.js is ESM only, and one file of mongodb uses import(). Jest can run neither.
  transformIgnorePatterns: base.transformIgnorePatterns.map(
    (pattern) => `^(?!.*/node_modules/(postgres/|mongodb/lib/runtime_adapters)).*${pattern}`,
  ),
  // Most of the time goes to loading the ORMs, and the servers need a core too.
  maxWorkers: 1,
};
