import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { freePort, serverUser } from './server.mjs';

/** The paths of the server and of its installer, from PATH or Debian's folder. */
export function findMariaDb() {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  const find = (name) => folders.map((folder) => join(folder, name)).find(existsSync);
  const [server, installer] = ['mariadbd', 'mariadb-install-db'].map(find);
  return server && installer ? { server, installer } : undefined;
}

function untilReady(server) {
  return new Promise((resolve, reject) => {
    let log = '';
    server.stderr.on('data', (text) => {
      log += text;
      if (log.includes('ready for connections')) resolve();
    });
    server.on('error', reject);
    server.on('close', () => reject(new Error(`MariaDB did not start:\n${log}`)));
  });
}

/** Starts an empty server on loopback, and gives its `url` and `stop`. It ends with this process. */
export async function startMariaDb(binaries) {
  const user = serverUser();
  const home = mkdtempSync(join(tmpdir(), 'nestjs-jsend-mariadb-'));
  let server;
  process.on('exit', () => {
    server?.kill('SIGKILL');
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  });

  const password = randomUUID();
  const setUp = join(home, 'set-up.sql');
  writeFileSync(
    setUp,
    `create database bank;\ngrant all on *.* to test@'127.0.0.1' identified by '${password}';\n`,
  );
  if (user) for (const path of [home, setUp]) chownSync(path, user.uid, user.gid);

  // The machine's option files name the data and the socket of its own server.
  const common = [
    '--no-defaults',
    `--datadir=${home}/data`,
    '--innodb-log-file-size=4M',
    '--skip-name-resolve',
  ];
  const options = { ...user, cwd: home };
  execFileSync(binaries.installer, [...common, '--skip-test-db'], { ...options, stdio: 'pipe' });

  const port = await freePort();
  const address = ['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${home}/socket`];
  server = spawn(binaries.server, [...common, ...address, `--init-file=${setUp}`], {
    ...options,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  await untilReady(server);
  return {
    url: `mysql://test:${password}@127.0.0.1:${port}/bank`,
    async stop() {
      if (server.kill('SIGKILL')) await once(server, 'exit');
    },
  };
}
