// Runs the specs of this folder on each MikroORM, on a PostgreSQL of their own.
//   npm run test:mikro-orm                  all of them
//   npm run test:mikro-orm -- 7 -t express  one; further arguments go to Jest
// MIKRO_ORM_DIR names a folder to keep, so that the next run need not install again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { findPostgres, startPostgres } from '../postgres/server.mjs';
import { bin, copyFromCheckout, createWorkspace, root, run } from '../../support/workspace.mjs';

const COPIED = ['lib', 'test/support', 'test/suites/mikro-orm', 'jest.config.js'];

// MikroORM's packages refuse to start unless they have the very same version.
const mikroOrm = (version, nestjs) => ({
  '@mikro-orm/core': version,
  '@mikro-orm/postgresql': version,
  '@mikro-orm/nestjs': nestjs,
});
const versions = {
  5: { packages: mikroOrm('5.9.8', '^5'), specs: 'refused' },
  6: { packages: mikroOrm('6.6.17', '^6'), specs: 'supported' },
  7: { packages: { ...mikroOrm('7.2.5', '^7'), node: '24' }, specs: 'supported' },
};

function install(major) {
  // Every MikroORM version uses the checkout's Nest, which Node finds one folder up.
  const options = { parent: process.env.MIKRO_ORM_DIR || undefined, ignorePeers: true };
  const dependencies = versions[major].packages;
  const directory = createWorkspace(`mikro-orm-${major}`, { dependencies }, options);
  const checkoutPackages = join(directory, '../node_modules');
  if (!existsSync(checkoutPackages)) symlinkSync(join(root, 'node_modules'), checkoutPackages);
  copyFromCheckout(directory, COPIED);
  return directory;
}

async function passes(major, databaseUrl, jestArguments) {
  const { packages, specs } = versions[major];
  const cwd = install(major);
  const node = packages.node ? bin('node', cwd) : process.execPath;
  const core = JSON.parse(readFileSync(join(cwd, 'node_modules/@mikro-orm/core/package.json')));
  console.log(`\nMikroORM ${core.version} on Node ${run(cwd, node, '--version').trim()}`);

  // The specs run in band, since they share one database. `--roots` comes last. It takes a list,
  // so Jest would read a spec's name after it as a root.
  const flags = ['--config=test/suites/mikro-orm/jest.config.js', '--runInBand', '--forceExit'];
  const roots = `--roots=${join(cwd, 'test/suites/mikro-orm', specs)}`;
  const jest = spawn(node, [bin('jest'), ...flags, ...jestArguments, roots], {
    cwd,
    env: { ...process.env, DATABASE_URL: databaseUrl },
    stdio: 'inherit',
  });
  process.on('exit', () => jest.kill());
  const [status] = await once(jest, 'exit');
  return status === 0;
}

const binaries = findPostgres();
if (!binaries) {
  console.error(
    'PostgreSQL was not found. Install it (apt-get install postgresql), or set POSTGRES_BIN to the folder of initdb.',
  );
  process.exit(1);
}

// A signal would otherwise skip the exit listeners, which stop the server.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
  process.on(signal, () => process.exit(128 + constants.signals[signal]));

const given = process.argv.slice(2);
const chosen = given.filter((argument) => Object.hasOwn(versions, argument));
const jestArguments = given.filter((argument) => !chosen.includes(argument));
const databaseUrl = await startPostgres(binaries);
for (const major of chosen.length > 0 ? chosen : Object.keys(versions)) {
  if (await passes(major, databaseUrl, jestArguments)) continue;
  console.error(`\nFailed on MikroORM ${major}.`);
  process.exitCode = 1;
}
