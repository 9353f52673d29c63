import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { freePort } from '../postgres/server.mjs';

/** The path of `mongod`, from MONGODB_BIN or PATH. */
export function findMongoDb() {
  const folders = (process.env.MONGODB_BIN || process.env.PATH).split(delimiter);
  return folders.map((folder) => join(folder, 'mongod')).find(existsSync);
}

function untilReady(server) {
  return new Promise((resolve, reject) => {
    let log = '';
    const onData = (text) => {
      log += text;
      if (!log.includes('Waiting for connections')) return;
      server.stdout.off('data', onData).resume();
      resolve();
    };
    server.stdout.on('data', onData);
    server.on('error', reject);
    server.on('close', () => reject(new Error(`MongoDB did not start:\n${log}`)));
  });
}

/** Starts an empty server on loopback, and gives its `url` and `stop`. It ends with the process. */
export async function startMongoDb(mongod) {
  const port = await freePort();
  const home = mkdtempSync(join(tmpdir(), 'nestjs-jsend-mongodb-'));
  const address = ['--bind_ip=127.0.0.1', `--port=${port}`, '--nounixsocket'];
  const server = spawn(mongod, [...address, `--dbpath=${home}`, '--wiredTigerCacheSizeGB=0.25'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  process.on('exit', () => {
    server.kill('SIGKILL');
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  });
  await untilReady(server);
  return {
    url: `mongodb://127.0.0.1:${port}/shelf`,
    async stop() {
      if (server.kill('SIGKILL')) await once(server, 'exit');
    },
  };
}
