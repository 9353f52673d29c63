// Counts a server's instructions with valgrind's callgrind, which needs no hardware counters.
import { execFile, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratch } from '../../support/workspace.mjs';

// Every server gets the same flags. The JIT stays on, with its usual thresholds.
const V8_FLAGS = [
  '--single-threaded',
  '--hash-seed=1',
  '--random-seed=1',
  // The size that the young generation of a busy server reaches on Node 20.
  '--min-semi-space-size=16',
  '--max-semi-space-size=16',
  // V8 starts a full collection by the clock. These leave it to the benchmark.
  '--no-memory-reducer',
  '--initial-old-space-size=2048',
  '--expose-gc',
];

export function requireValgrind() {
  const missing = ['valgrind', 'vgdb'].find((tool) => spawnSync(tool, ['--help']).error);
  if (!missing) return;
  console.error(`--measure instructions needs ${missing} on the PATH: install valgrind.`);
  process.exit(2);
}

/** The same platform, with its servers under callgrind. They count nothing until they are told to. */
export const underCallgrind = (platform) => ({
  ...platform,
  node: 'valgrind',
  nodeArgs: [
    '--quiet',
    '--tool=callgrind',
    '--instr-atstart=no',
    `--callgrind-out-file=${join(scratch, 'callgrind.%p')}`,
    `--vgdb-prefix=${join(scratch, 'vgdb')}`,
    platform.node,
    ...V8_FLAGS,
    '--require',
    './slow-clock.js',
  ],
});

/** The instruction counter of one server. */
export class Counter {
  #pid;
  #dumps = 0;

  static async start({ pid }) {
    const counter = new Counter(pid);
    await counter.#tell('instrumentation', 'on');
    return counter;
  }

  constructor(pid) {
    this.#pid = pid;
  }

  /** The instructions that the server ran during `work`, and what `work` gave. */
  async count(work) {
    await this.#tell('zero');
    const result = await work();
    await this.#tell('dump');
    const dump = readFileSync(join(scratch, `callgrind.${this.#pid}.${++this.#dumps}`), 'utf8');
    return { ...result, instructions: Number(/^totals: (\d+)/m.exec(dump)[1]) };
  }

  #tell(...command) {
    const server = [`--vgdb-prefix=${join(scratch, 'vgdb')}`, `--pid=${this.#pid}`];
    return promisify(execFile)('vgdb', [...server, ...command]);
  }
}
