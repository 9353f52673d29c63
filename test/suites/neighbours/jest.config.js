// eslint-disable-next-line @typescript-eslint/no-require-imports
const base = require('../../../jest.config.js');

// better-auth is ESM only, in .mjs files, and so are its dependencies @noble and jose.
const [ignored] = base.transformIgnorePatterns;
const transformIgnorePatterns = [`^(?!.*(\\.mjs$|/(@noble|jose|nanostores|rou3)/)).*${ignored}`];

/** @type {import('jest').Config} */
module.exports = {
  ...base,
  rootDir: '../../..',
  roots: ['<rootDir>/test/suites/neighbours'],
  testPathIgnorePatterns: [],
  transformIgnorePatterns,
};
