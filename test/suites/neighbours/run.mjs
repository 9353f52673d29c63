// Runs the specs of this folder beside the packages of packages.json, in a copy outside the checkout.
// Arguments go to Jest: `npm run test:neighbours -- zod` runs one spec.
// NEIGHBOURS_DIR names a folder to keep, so that the next run need not install again.
import { spawnSync } from 'node:child_process';
import { copyForSuite } from '../../support/suite-copy.mjs';
import { bin } from '../../support/workspace.mjs';

// Firebase Admin's optional packages are large, and no spec needs them.
process.env.npm_config_omit = 'optional';

const directory = copyForSuite('neighbours', process.env.NEIGHBOURS_DIR);
const jestArguments = [
  '--config',
  'test/suites/neighbours/jest.config.js',
  ...process.argv.slice(2),
];
const { status } = spawnSync(bin('jest'), jestArguments, { cwd: directory, stdio: 'inherit' });
process.exitCode = status ?? 1;
