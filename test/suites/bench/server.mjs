import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Connection, encodeRequest } from '../../support/connection.mjs';
import { startServer } from '../../support/server-process.mjs';
import { apps } from './apps.mjs';
import { Load } from './load.mjs';
import { JWT_SECRET } from './work/inputs.mjs';

const WARM_UP_CONNECTIONS = 4;
const WARM_UP_TURN_MS = 50;
const WARM_UP_REQUESTS = 8;

/** One running app. */
export class Server {
  /** For each kind of work that is timed: its requests, with their checked answers. */
  exchanges = new Map();
  /** For each kind of work that got a wrong answer: what was wrong. */
  faults = new Map();
  /** The kinds of work that got the right answer, timed or not. */
  passed = new Set();
  #process;

  static async start(name, { cwd, earlierCwd, adapter, node, nodeArgs = [] }) {
    const { file, args, isEarlier } = apps[name];
    const program = ['--require', './probe.js', file, adapter, ...args];
    const started = await startServer([...nodeArgs, ...program], {
      cwd: isEarlier ? earlierCwd : cwd,
      node,
      ipc: true,
      env: { NODE_ENV: 'production', JWT_SECRET },
    });
    const server = new Server(started);
    await server.#checkAnswers(apps[name]);
    return server;
  }

  constructor({ url, pid, stop, child }) {
    Object.assign(this, { url, pid, stop });
    this.#process = child;
  }

  /** Serves every kind of work in turn, so that the code is optimised for a mix, as in an app. */
  async warmUp(durationMs) {
    const end = performance.now() + durationMs;
    const load = new Load(this.url, WARM_UP_CONNECTIONS);
    while (performance.now() < end && this.exchanges.size > 0)
      for (const exchanges of this.exchanges.values()) await load.run(exchanges, WARM_UP_TURN_MS);
    load.close();
  }

  /** The same mix, but by count, so that two servers get the same requests however slowly they run. */
  async warmUpByCount() {
    const load = new Load(this.url, WARM_UP_CONNECTIONS);
    for (const exchanges of this.exchanges.values())
      await load.send(exchanges, Math.max(exchanges.length, WARM_UP_REQUESTS));
    load.close();
  }

  /** Runs a `minor` or `major` garbage collection, and gives the old generation's size after it. */
  collect(type) {
    return this.#ask(type);
  }

  /** What the probe's recorder saw while `work` ran, and what `work` gave. */
  async record(recorder, work) {
    await this.#ask(recorder);
    const result = await work();
    return { ...result, recording: await this.#ask('stop') };
  }

  async #ask(command) {
    this.#process.send(command);
    const [answer] = await once(this.#process, 'message');
    return answer;
  }

  async #checkAnswers({ work, others, headers }) {
    const kinds = Object.entries(work).map(([name, one]) => [name, [one]]);
    if (others.length > 0) kinds.push(['others', others]);
    const connection = new Connection(this.url);
    for (const [name, list] of kinds) {
      try {
        const exchanges = [];
        for (const one of list) exchanges.push(await check(connection, one, headers));
        this.passed.add(name);
        if (!list[0].isOnlyChecked) this.exchanges.set(name, exchanges);
      } catch (error) {
        this.faults.set(name, error.message);
      }
    }
    connection.close();
  }
}

async function check(connection, { request, status = 200, read = JSON.parse, expected }, headers) {
  const encoded = encodeRequest({ ...request, headers: { ...headers, ...request.headers } });
  const checked = await connection.send(encoded);
  const body = String(checked.body);
  assert.equal(checked.status, status, `The status is ${checked.status}, not ${status}: ${body}`);
  assert.deepEqual(read(body), expected);
  return { encoded, checked };
}
