import { Connection } from '../../support/connection.mjs';

/** Keeps several connections to one server busy. */
export class Load {
  #connections;

  constructor(url, length) {
    this.#connections = Array.from({ length }, () => new Connection(url));
  }

  /** Sends requests for a time. */
  run(exchanges, durationMs) {
    const end = performance.now() + durationMs;
    return this.#sendWhile(exchanges, () => performance.now() < end);
  }

  /** Sends a number of requests, and at least one on each connection. */
  send(exchanges, count) {
    return this.#sendWhile(exchanges, (requests) => requests < count);
  }

  /** Sends the requests in a circle. Each answer must have the status and size of its checked one. */
  async #sendWhile(exchanges, goesOn) {
    const start = performance.now();
    const { user, system } = process.cpuUsage();
    let requests = 0;
    const keepBusy = async (connection) => {
      do {
        const { encoded, checked } = exchanges[requests++ % exchanges.length];
        const { status, body } = await connection.send(encoded);
        if (status !== checked.status || body.length !== checked.body.length)
          throw new Error(`Wrong answer: ${status} ${body}`);
      } while (goesOn(requests));
    };
    await Promise.all(this.#connections.map(keepBusy));
    const used = process.cpuUsage({ user, system });
    return { requests, ms: performance.now() - start, ownMs: (used.user + used.system) / 1000 };
  }

  close() {
    for (const connection of this.#connections) connection.close();
  }
}
