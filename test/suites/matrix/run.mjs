// Runs the specs of each part and of the sample on the other versions that the package supports.
//   npm run test:matrix                       all of them
//   npm run test:matrix -- nest10 exceptions  one; further arguments go to Jest
// MATRIX_DIR names a folder to keep, so that the next run need not install again.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { bin, copyFromCheckout, createWorkspace, root, run } from '../../support/workspace.mjs';
import { OLDEST_SWAGGER, packagesForNest } from './packages.mjs';

const PARTS = [
  'core',
  'validation',
  'legacy',
  'batch',
  'swagger',
  'database',
  'contract',
  'client',
  'testing',
];
const FOLDERS = [...PARTS.map((part) => `test/${part}`), 'sample'];
// The type tests run only in the checkout. test:validators runs the DTO specs on other versions.
const LEFT_OUT = ['<rootDir>/test/[^/]+/types/', '<rootDir>/test/validation/dto/'];
const COPIED = ['lib', 'sample', 'test', 'docs', 'README.md', 'jest.config.js', 'tsconfig.json'];

/** Each target gives its folder and its Node binary. A target that runs only some specs names them. */
const targets = {
  nest10: () => copyWith('nest10', packagesForNest(10)),
  nest11: () => copyWith('nest11', packagesForNest(11)),
  swagger7: () => ({
    ...copyWith('swagger7', { ...packagesForNest(10), ...OLDEST_SWAGGER }),
    specs: ['test/swagger/', 'test/core/pagination'],
  }),
  node24: () => ({ cwd: root, node: bin('node', install('node24', { node: '24' })) }),
};

function copyWith(name, packages) {
  const cwd = install(name, packages);
  copyFromCheckout(cwd, COPIED);
  return { cwd, node: process.execPath };
}

function install(name, devDependencies) {
  const packageJson = { devDependencies, scarfSettings: { enabled: false } };
  return createWorkspace(name, packageJson, { parent: process.env.MATRIX_DIR || undefined });
}

function passes(name, jestArguments) {
  const { cwd, node, specs = [] } = targets[name]();
  const nest = JSON.parse(
    readFileSync(join(cwd, 'node_modules/@nestjs/core/package.json'), 'utf8'),
  );
  console.log(`\n${name}: Nest ${nest.version} on Node ${run(cwd, node, '--version').trim()}`);
  const roots = FOLDERS.map((folder) => `--roots=${folder}`);
  const ignored = LEFT_OUT.map((pattern) => `--testPathIgnorePatterns=${pattern}`);
  const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH };
  // The last two options take lists, so Jest would read a spec's name after them as a list item.
  const command = [
    bin('jest', cwd),
    '--config=test/jest.config.js',
    ...specs,
    ...jestArguments,
    ...ignored,
    ...roots,
  ];
  return spawnSync(node, command, { cwd, env, stdio: 'inherit' }).status === 0;
}

const given = process.argv.slice(2);
const chosen = given.filter((argument) => Object.hasOwn(targets, argument));
const jestArguments = given.filter((argument) => !chosen.includes(argument));
const names = chosen.length > 0 ? chosen : Object.keys(targets);
const failed = names.filter((name) => !passes(name, jestArguments));
if (failed.length > 0) {
  console.error(`\nFailed on ${failed.join(', ')}.`);
  process.exitCode = 1;
}
