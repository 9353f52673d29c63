// Runs the specs of this folder on a PostgreSQL of their own, beside the packages of packages.json.
// Arguments go to Jest: `npm run test:postgres -- mikro-orm -t express` runs a part.
// POSTGRES_SUITE_DIR names a folder to keep, so that the next run need not install again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { copyForSuite } from '../support/suite-copy.mjs';
import { bin } from '../support/workspace.mjs';
import { resultsTables } from './results-table.mjs';
import { findPostgres, startPostgres } from './server.mjs';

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

const directory = copyForSuite('postgres', process.env.POSTGRES_SUITE_DIR);
const report = join(directory, 'report.json');
rmSync(report, { force: true });

// In band, since the specs share one database. A test that hung must not keep the run alive.
const flags = [
  '--config=test/postgres/jest.config.js',
  '--runInBand',
  '--forceExit',
  '--json',
  `--outputFile=${report}`,
];
const jest = spawn(bin('jest'), [...flags, ...process.argv.slice(2)], {
  cwd: directory,
  env: { ...process.env, DATABASE_URL: await startPostgres(binaries) },
  stdio: 'inherit',
});
process.on('exit', () => jest.kill());
const [status] = await once(jest, 'exit');

if (existsSync(report)) console.log(`\n${resultsTables(JSON.parse(readFileSync(report, 'utf8')))}`);
process.exitCode = status ?? 1;
