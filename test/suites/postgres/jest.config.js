// eslint-disable-next-line @typescript-eslint/no-require-imports
const base = require('../../../jest.config.js');

/** @type {import('jest').Config} */
module.exports = {
  ...base,
  rootDir: '../../..',
  roots: ['<rootDir>/test/suites/postgres'],
  testPathIgnorePatterns: [],
  // The specs spend much of their time waiting for time limits, so this suits two cores too.
  maxWorkers: 3,
};
