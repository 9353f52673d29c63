import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { apps, parseCase } from './apps.mjs';
import { Server } from './server.mjs';

const CORES = availableParallelism();
const FAULT_LINES = 12;

/** Without taskset nothing is pinned, and the spread is wider. */
const pin = (pid, cores) => spawnSync('taskset', ['-acp', cores, String(pid)]);

/** Fresh servers for some cases, with every answer checked. */
export class Fleet {
  static #reported = new Set();
  #servers;

  static async start(caseNames, platform) {
    const names = [...new Set(caseNames.map((name) => parseCase(name).app))];
    const servers = await Promise.all(
      names.map(async (name) => [name, await Server.start(name, platform)]),
    );
    const fleet = new Fleet(new Map(servers));
    fleet.#reportFaults(platform);
    return fleet;
  }

  constructor(servers) {
    this.#servers = servers;
  }

  /** Each case's server and requests. A case whose answer was wrong is left out. */
  find(caseNames) {
    return caseNames.flatMap((name) => {
      const { work, app } = parseCase(name);
      const server = this.#servers.get(app);
      const exchanges = server.exchanges.get(work);
      return exchanges ? { name, server, exchanges, units: apps[app].work[work].units ?? 1 } : [];
    });
  }

  /** How many kinds of work got the right answer, over all servers. */
  tally() {
    const count = (key) => [...this.#servers.values()].reduce((sum, one) => sum + one[key].size, 0);
    return `${count('passed')} right, ${count('faults')} wrong`;
  }

  /** All at once, on every core. */
  async warmUp(msForEach) {
    const servers = [...this.#servers.values()];
    await Promise.all(servers.map((server) => server.warmUp(msForEach * servers.length)));
  }

  /** Keeps the servers and the load off each other's core. */
  pin() {
    for (const { pid } of this.#servers.values()) pin(pid, '0');
    pin(process.pid, '1');
  }

  async stop() {
    // The next servers would inherit the one core.
    pin(process.pid, `0-${CORES - 1}`);
    await Promise.all([...this.#servers.values()].map(({ stop }) => stop()));
  }

  #reportFaults(platform) {
    for (const [app, { faults }] of this.#servers) {
      for (const [work, fault] of faults) {
        process.exitCode = 1;
        const title = `WRONG ANSWER on ${platform.name}: ${work}`;
        if (Fleet.#reported.has(title + fault)) continue;
        Fleet.#reported.add(title + fault);
        console.error(`${title}@${app}\n${fault.split('\n', FAULT_LINES).join('\n')}`);
      }
    }
  }
}
