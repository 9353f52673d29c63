// Runs the specs of this folder on the oldest and the newest class-validator that the package allows,
// the oldest beside the oldest Nest, in copies outside the checkout. Arguments go to Jest.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  asInCheckout,
  bin,
  copyFromCheckout,
  createWorkspace,
  manifest,
} from '../support/workspace.mjs';

const lowest = (name) => /\d+\.\d+\.\d+/.exec(manifest.peerDependencies[name])[0];
const VALIDATORS = ['class-validator', 'class-transformer'];
const NEST = ['@nestjs/common', '@nestjs/core'];
const TOOLS = ['jest', '@swc/core', '@swc/jest', 'fast-check', 'reflect-metadata', 'rxjs'];

const each = (names, version) => Object.fromEntries(names.map((name) => [name, version(name)]));
const setUps = {
  oldest: { ...each([...VALIDATORS, ...NEST], lowest), '@nestjs/mapped-types': '^2.0.5' },
  newest: { ...each(VALIDATORS, () => 'latest'), ...asInCheckout(...NEST, '@nestjs/mapped-types') },
};

for (const [name, packages] of Object.entries(setUps)) {
  const devDependencies = { ...asInCheckout(...TOOLS), ...packages };
  const directory = createWorkspace(`validators-${name}`, { devDependencies });
  copyFromCheckout(directory, ['lib', 'test/validators', 'jest.config.js']);

  const installed = [...VALIDATORS, NEST[0]].map((dependency) => {
    const path = join(directory, 'node_modules', dependency, 'package.json');
    return `${dependency} ${JSON.parse(readFileSync(path, 'utf8')).version}`;
  });
  console.log(`${name}: ${installed.join(', ')}`);
  // The root comes last, since that option would take a pattern after it for another root.
  const jestArguments = ['--runInBand', ...process.argv.slice(2), '--roots=test/validators'];
  const { status } = spawnSync(bin('jest', directory), jestArguments, {
    cwd: directory,
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
