// The settings that make `npm test` fast. Most of test/suites uses only the base configuration.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const base = require('../jest.config.js');

/** @type {import('jest').Config} */
module.exports = {
  ...base,
  rootDir: '..',
  // By default Jest leaves a core to its main process, which has next to nothing to do.
  maxWorkers: '100%',
  // A worker keeps part of each spec that it has run, and then spends its time collecting garbage.
  workerIdleMemoryLimit: '500MB',
  globalSetup: '<rootDir>/test/support/pglite/create-empty.mjs',
  setupFiles: ['<rootDir>/test/support/pglite/start-from-copy.ts'],
  // The resolver takes the place of the base's mapping of relative imports.
  resolver: '<rootDir>/test/support/resolver.js',
  moduleNameMapper: Object.fromEntries(
    Object.entries(base.moduleNameMapper).filter(([pattern]) => pattern.includes('nestjs-jsend')),
  ),
};
