// Runs the specs of nestjs-cls on each of its majors, in copies outside the checkout.
//   npm run test:cls                  all of them
//   npm run test:cls -- 4 -t express  one; further arguments go to Jest
// CLS_DIR names a folder to keep, so that the next run need not install again.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  asInCheckout,
  bin,
  copyFromCheckout,
  createWorkspace,
  nest,
  run,
} from '../../support/workspace.mjs';

// Each major runs on the newest Nest that it allows. Version 7 needs a newer Node than the others.
const MAJORS = {
  4: { ...nest(10, 'express', 'fastify'), '@nestjs-cls/transactional': '~2.4' },
  5: { ...nest(11, 'express', 'fastify'), '@nestjs-cls/transactional': '~2.7' },
  6: { ...nest(12, 'express', 'fastify', 'node'), '@nestjs-cls/transactional': '^3' },
  7: { ...nest(12, 'express', 'fastify', 'node'), '@nestjs-cls/transactional': '^3', node: '24' },
};
const TOOLS = ['jest', '@swc/core', '@swc/jest', 'supertest'];
const SPECS = ['test/batch/cls/', 'test/suites/neighbours/cls-transactional'];

function passes(major, jestArguments) {
  const devDependencies = {
    ...asInCheckout(...TOOLS),
    ...MAJORS[major],
    'nestjs-cls': `^${major}`,
  };
  const options = { parent: process.env.CLS_DIR || undefined, ignorePeers: true };
  const cwd = createWorkspace(`cls-${major}`, { devDependencies }, options);
  copyFromCheckout(cwd, ['lib', 'test', 'jest.config.js']);

  const node = devDependencies.node ? bin('node', cwd) : process.execPath;
  const installed = ['nestjs-cls', '@nestjs/core'].map((name) => {
    const manifest = readFileSync(join(cwd, 'node_modules', name, 'package.json'), 'utf8');
    return `${name} ${JSON.parse(manifest).version}`;
  });
  console.log(`\n${installed.join(', ')}, Node ${run(cwd, node, '--version').trim()}`);
  // These options take lists, so Jest would read a spec's name after them as a list item.
  const paths = ['--roots=test', '--testPathIgnorePatterns=/node_modules/'];
  const command = [bin('jest', cwd), ...SPECS, '--runInBand', ...jestArguments, ...paths];
  return spawnSync(node, command, { cwd, stdio: 'inherit' }).status === 0;
}

const given = process.argv.slice(2);
const chosen = given.filter((argument) => Object.hasOwn(MAJORS, argument));
const jestArguments = given.filter((argument) => !chosen.includes(argument));
const majors = chosen.length > 0 ? chosen : Object.keys(MAJORS);
const failed = majors.filter((major) => !passes(major, jestArguments));
if (failed.length > 0) {
  console.error(`\nFailed on nestjs-cls ${failed.join(', ')}.`);
  process.exitCode = 1;
}
