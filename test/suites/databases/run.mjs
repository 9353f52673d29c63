// Provokes real errors of each driver and ORM of packages.json, on SQLite and on a PostgreSQL, a
// MariaDB and a MongoDB of its own.
// Arguments go to Jest: `npm run test:databases -- mariadb -t Prisma` runs a part.
// DATABASES_SUITE_DIR names a folder to keep, so that the next run need not install again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { copyForSuite } from '../../support/suite-copy.mjs';
import { bin, run } from '../../support/workspace.mjs';
import { findMariaDb, startMariaDb } from '../postgres/mariadb-server.mjs';
import { findPostgres, startPostgres } from '../postgres/server.mjs';
import { findMongoDb, startMongoDb } from './mongodb-server.mjs';

function required(binaries, name, remedy) {
  if (binaries) return binaries;
  console.error(`${name} was not found. ${remedy}`);
  process.exit(1);
}

/** Prisma's client is made for one database, so the one schema is generated three times. */
function generatePrismaClients(directory) {
  // Prisma would look for updates, and download an engine that only its migrations need.
  process.env.CHECKPOINT_DISABLE = '1';
  process.env.PRISMA_SCHEMA_ENGINE_BINARY = process.execPath;
  const schema = readFileSync(join(import.meta.dirname, 'sql/schema.prisma'), 'utf8');
  for (const provider of ['postgresql', 'mysql', 'sqlite']) {
    const folder = join(directory, 'build/prisma', provider);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'schema.prisma'), schema.replace('postgresql', provider));
    run(directory, bin('prisma', directory), 'generate', `--schema=${folder}/schema.prisma`);
  }
}

/** PostgreSQL speaks a language only if it has that locale. These are not the machine's. */
function compileLocales(...locales) {
  const folder = mkdtempSync(join(tmpdir(), 'nestjs-jsend-locales-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  // The server may run as another user.
  chmodSync(folder, 0o755);
  for (const locale of locales) {
    run(folder, 'localedef', '-i', locale, '-f', 'UTF-8', join(folder, `${locale}.UTF-8`));
  }
  return folder;
}

const postgresBinaries = required(
  findPostgres(),
  'PostgreSQL',
  'Install it (apt-get install postgresql locales), or set POSTGRES_BIN to the folder of initdb.',
);
const mariaDbBinaries = required(
  findMariaDb(),
  'MariaDB',
  'Install it (apt-get install mariadb-server), or put its programs on the PATH.',
);
const mongod = required(
  findMongoDb(),
  'MongoDB',
  "Install it (conda-forge's mongodb), and set MONGODB_BIN to the folder of mongod.",
);

// A signal would otherwise skip the exit listeners, which stop the servers.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
  process.on(signal, () => process.exit(128 + constants.signals[signal]));

// Where the two SQLite drivers must be compiled, optimising them would take minutes.
process.env.CFLAGS ??= '-O0';
process.env.CXXFLAGS ??= '-O0';
// MikroORM would install a better-sqlite3 of its own.
const overrides = { 'better-sqlite3': '$better-sqlite3' };
const directory = copyForSuite('databases', process.env.DATABASES_SUITE_DIR, overrides);
generatePrismaClients(directory);
process.env.LOCPATH = compileLocales('de_DE', 'ja_JP');

const mongoDb = await startMongoDb(mongod);
const mariaDb = await startMariaDb(mariaDbBinaries);
const urls = {
  POSTGRES_URL: await startPostgres(postgresBinaries),
  MARIADB_URL: mariaDb.url,
  MONGODB_URL: mongoDb.url,
};
// A test that hung must not keep the run alive.
const flags = ['--config=test/suites/databases/jest.config.js', '--forceExit'];
const jest = spawn(bin('jest'), [...flags, ...process.argv.slice(2)], {
  cwd: directory,
  env: { ...process.env, ...urls },
  stdio: 'inherit',
});
process.on('exit', () => jest.kill());
const [status] = await once(jest, 'exit');
await Promise.all([mariaDb.stop(), mongoDb.stop()]);
process.exitCode = status ?? 1;
