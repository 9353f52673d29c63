// Checks `nestjs-jsend infer` from the packed package, in projects of the shapes that Nest's CLI
// makes. Each is built by that CLI and started, and its responses must fit its document.
//   npm run test:infer                        all of them
//   npm run test:infer -- esm-tsc nest11-tsc  some, by their names below
// INFER_SUITE_DIR names a folder to keep, so that the next run need not install again.
import assert from 'node:assert/strict';
import { constants } from 'node:os';
import { pack } from '../../support/workspace.mjs';
import { checkClient } from './check-client.mjs';
import { checkOldestTypeScript } from './check-oldest-typescript.mjs';
import { checkProject } from './check-project.mjs';
import { install } from './installs.mjs';

// Nest 12 is on TypeScript 6, and Nest 11 on TypeScript 5. tsc and SWC each run as ESM and as
// CommonJS, and with and without Swagger's plugin. A monorepo is built by its Nest's default.
const VARIANTS = {
  'esm-tsc': { install: 'nest12', builder: 'tsc', esm: true, plugin: true, database: true },
  'cjs-swc': { install: 'nest12', builder: 'swc', database: true, whileRunning: checkClient },
  'esm-swc': { install: 'nest12', builder: 'swc', esm: true, plugin: true },
  'esm-monorepo-rspack': { install: 'nest12', builder: 'rspack', esm: true, monorepo: true },
  'nest11-monorepo-webpack': {
    install: 'nest11',
    builder: 'webpack',
    monorepo: true,
    plugin: true,
  },
  'nest11-tsc': { install: 'nest11', builder: 'tsc', whileRunning: checkOldestTypeScript },
};
const AT_ONCE = 2;

// A signal would otherwise skip the exit listeners, which stop the servers.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
  process.on(signal, () => process.exit(128 + constants.signals[signal]));

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(VARIANTS);
for (const name of names)
  assert.ok(
    Object.hasOwn(VARIANTS, name),
    `${name} is none of ${Object.keys(VARIANTS).join(', ')}.`,
  );

const { tarball } = pack();
const waiting = [...names];
const failed = [];

async function work() {
  while (waiting.length > 0) {
    const name = waiting.shift();
    try {
      await checkProject(name, VARIANTS[name], (it) => install(it, tarball));
      console.log(`ok  ${name}`);
    } catch (error) {
      failed.push(name);
      console.error(`not ok  ${name}\n${error.stack}\n`);
    }
  }
}

await Promise.all(Array.from({ length: AT_ONCE }, work));
if (failed.length > 0) {
  console.error(`Failed on ${failed.join(', ')}.`);
  process.exitCode = 1;
}
