import assert from 'node:assert/strict';
import { join } from 'node:path';
import { compile } from '../../support/compile.mjs';
import { startServer } from '../../support/server-process.mjs';

const SOURCES = [
  'server.ts',
  'ledger.ts',
  'costly.ts',
  'routes.ts',
  'visits.ts',
  'callback-pool.ts',
  'socket-tracking.ts',
];
const [server] = SOURCES.map((name) => compile(join(import.meta.dirname, name), 'build/load'));

export const megabytes = (bytes) => Number((bytes / 1e6).toFixed(1));

/** Prints a figure. One past its limit fails the run, which goes on to measure the rest. */
export function report(name, value, limit, unit = '') {
  const isMet = value <= limit;
  const show = (number) => `${Number(number.toFixed(1))} ${unit}`.trim();
  console.log(`  ${name}: ${show(value)} (limit ${show(limit)})${isMet ? '' : '  MISSED'}`);
  if (!isMet) process.exitCode = 1;
}

/** Runs `use` on a server of its own, which must be alive and idle afterwards. */
export async function withServer(adapter, { heapMb, ...options }, use) {
  const flags = ['--expose-gc', `--max-old-space-size=${heapMb}`];
  const { url, stop } = await startServer([...flags, server, adapter, JSON.stringify(options)]);
  // A kept connection could be closed by the server just as it is used again.
  const get = async (path) =>
    (await fetch(url + path, { headers: { connection: 'close' } })).json();
  await use({ url, get });
  const { unhandled, timers } = await get('/state');
  assert.deepEqual({ unhandled, timers }, { unhandled: 0, timers: 0 });
  console.log('  the server lives, with no unhandled rejection and no timer left');
  await stop();
}
