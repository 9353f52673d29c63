// Runs the specs of this folder on a PostgreSQL and a MariaDB of their own, beside the packages of
// packages.json.
// Arguments go to Jest: `npm run test:postgres -- mikro-orm -t express` runs a part.
// POSTGRES_SUITE_DIR names a folder to keep, so that the next run need not install again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { copyForSuite } from '../../support/suite-copy.mjs';
import { bin, run } from '../../support/workspace.mjs';
import { findMariaDb, startMariaDb } from './mariadb-server.mjs';
import { resultsTables } from './results-table.mjs';
import { findPostgres, startPostgres } from './server.mjs';

const binaries = findPostgres();
if (!binaries) {
  console.error(
    'PostgreSQL was not found. Install it (apt-get install postgresql), or set POSTGRES_BIN to the folder of initdb.',
  );
  process.exit(1);
}

const mariaDbBinaries = findMariaDb();
if (!mariaDbBinaries) {
  console.error(
    'MariaDB was not found. Install it (apt-get install mariadb-server), or put mariadbd and mariadb-install-db on the PATH.',
  );
  process.exit(1);
}

// A signal would otherwise skip the exit listeners, which stop the servers.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
  process.on(signal, () => process.exit(128 + constants.signals[signal]));

// Prisma would look for updates, and download an engine that only its migrations need.
process.env.CHECKPOINT_DISABLE = '1';
process.env.PRISMA_SCHEMA_ENGINE_BINARY = process.execPath;

const directory = copyForSuite('postgres', process.env.POSTGRES_SUITE_DIR);
run(directory, bin('prisma', directory), 'generate', '--schema=test/suites/postgres/schema.prisma');

const report = join(directory, 'report.json');
rmSync(report, { force: true });

// A test that hung must not keep the run alive.
const flags = [
  '--config=test/suites/postgres/jest.config.js',
  '--forceExit',
  '--json',
  `--outputFile=${report}`,
];
const mariaDb = await startMariaDb(mariaDbBinaries);
const jest = spawn(bin('jest'), [...flags, ...process.argv.slice(2)], {
  cwd: directory,
  env: { ...process.env, POSTGRES_URL: await startPostgres(binaries), MARIADB_URL: mariaDb.url },
  stdio: 'inherit',
});
process.on('exit', () => jest.kill());
const [status] = await once(jest, 'exit');
await mariaDb.stop();

if (existsSync(report)) console.log(`\n${resultsTables(JSON.parse(readFileSync(report, 'utf8')))}`);
process.exitCode = status ?? 1;
