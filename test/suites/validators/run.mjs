// Runs the specs of test/validation/dto on each version of class-validator and class-transformer
// that plans support, beside Nest 10, 11 and 12, in copies outside the checkout. Arguments go to Jest.
// VALIDATORS_DIR names a folder to keep, so that the next run need not install again.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  asInCheckout,
  bin,
  copyFromCheckout,
  createWorkspace,
  manifest,
  root,
} from '../../support/workspace.mjs';

const lowest = (name) => /\d+\.\d+\.\d+/.exec(manifest.peerDependencies[name])[0];
const SPECS = 'test/validation/dto';
const VALIDATORS = ['class-validator', 'class-transformer'];
const NEST = ['@nestjs/common', '@nestjs/core'];
const TOOLS = ['jest', '@swc/core', '@swc/jest', 'fast-check', 'reflect-metadata', 'rxjs'];

const each = (names, version) => Object.fromEntries(names.map((name) => [name, version(name)]));
const NESTS = [
  { ...each(NEST, lowest), '@nestjs/mapped-types': '^2.0.5' },
  { ...each(NEST, () => '^10'), '@nestjs/mapped-types': '^2.0.5' },
  { ...each(NEST, () => '11.0.1'), '@nestjs/mapped-types': '^2.1.0' },
  { ...each(NEST, () => '^11'), '@nestjs/mapped-types': '^2.1.0' },
  asInCheckout(...NEST, '@nestjs/mapped-types'),
];

/** Read from the source, so that no version can be listed there and not be run here. */
function testedVersions(name) {
  const source = readFileSync(join(root, `lib/validation/neighbours/${name}.ts`), 'utf8');
  return /const TESTED_\w+ = \[(.*?)\]/s.exec(source)[1].match(/\d+\.\d+\.\d+/g);
}

const [validators, transformers] = VALIDATORS.map(testedVersions);
const count = Math.max(validators.length, transformers.length, NESTS.length);
const at = (list, index) => list[Math.min(index, list.length - 1)];

for (let index = 0; index < count; index++) {
  const name = `set-up ${index + 1}`;
  const devDependencies = {
    ...asInCheckout(...TOOLS),
    ...at(NESTS, index),
    'class-validator': at(validators, index),
    'class-transformer': at(transformers, index),
  };
  const parent = process.env.VALIDATORS_DIR || undefined;
  const directory = createWorkspace(`validators-${name}`, { devDependencies }, { parent });
  copyFromCheckout(directory, ['lib', SPECS, 'jest.config.js']);

  const installed = [...VALIDATORS, NEST[0]].map((dependency) => {
    const path = join(directory, 'node_modules', dependency, 'package.json');
    return `${dependency} ${JSON.parse(readFileSync(path, 'utf8')).version}`;
  });
  console.log(`${name}: ${installed.join(', ')}`);
  // `--roots` comes last. It takes a list, so Jest would read a spec's name after it as a root.
  const jestArguments = ['--runInBand', ...process.argv.slice(2), `--roots=${SPECS}`];
  const { status } = spawnSync(bin('jest', directory), jestArguments, {
    cwd: directory,
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
