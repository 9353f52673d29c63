import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import {
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const DEBIAN_VERSIONS = '/usr/lib/postgresql';

/** The folder of `initdb` and `pg_ctl`: POSTGRES_BIN, or that of Debian's newest version. */
export function findPostgres() {
  const versions = existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS) : [];
  const folders = process.env.POSTGRES_BIN
    ? [process.env.POSTGRES_BIN]
    : versions.sort((a, b) => b - a).map((version) => join(DEBIAN_VERSIONS, version, 'bin'));
  return folders.find((folder) => existsSync(join(folder, 'initdb')));
}

/** Database servers refuse to run as root. */
export function serverUser() {
  if (process.getuid() !== 0) return undefined;
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: idOf('-u'), gid: idOf('-g') };
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts an empty server on loopback, and gives its URL. It ends with this process. */
export async function startPostgres(binaries) {
  const user = serverUser();
  const home = mkdtempSync(join(tmpdir(), 'nestjs-jsend-pgdata-'));
  const run = (command, ...args) =>
    execFileSync(join(binaries, command), ['-D', 'data', ...args], {
      ...user,
      cwd: home,
      stdio: 'pipe',
    });
  process.on('exit', () => {
    if (existsSync(join(home, 'data/postmaster.pid'))) run('pg_ctl', 'stop', '-m', 'immediate');
    rmSync(home, { recursive: true, force: true });
  });

  const password = randomUUID();
  writeFileSync(join(home, 'password'), password);
  if (user) for (const path of [home, join(home, 'password')]) chownSync(path, user.uid, user.gid);
  run('initdb', '-U', 'test', '-A', 'password', '--pwfile=password', '--no-locale', '--no-sync');

  const port = await freePort();
  try {
    run(
      'pg_ctl',
      'start',
      '-l',
      'log',
      '-o',
      `-h 127.0.0.1 -p ${port} -k '' -c fsync=off -c deadlock_timeout=20ms`,
    );
  } catch (cause) {
    throw new Error(`PostgreSQL did not start:\n${readFileSync(join(home, 'log'))}`, { cause });
  }
  return `postgres://test:${password}@127.0.0.1:${port}/postgres`;
}
