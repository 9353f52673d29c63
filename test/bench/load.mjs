import { Connection } from '../support/connection.mjs';

/** Keeps several connections to one server busy. */
export class Load {
  #connections;

  constructor(url, length) {
    this.#connections = Array.from({ length }, () => new Connection(url));
  }

  /** Sends the requests in a circle. Each answer must have the status and size of its checked one. */
  async run(exchanges, durationMs) {
    const start = performance.now();
    const { user, system } = process.cpuUsage();
    let requests = 0;
    const keepBusy = async (connection) => {
      do {
        const { encoded, checked } = exchanges[requests++ % exchanges.length];
        const { status, body } = await connection.send(encoded);
        if (status !== checked.status || body.length !== checked.body.length)
          throw new Error(`Wrong answer: ${status} ${body}`);
      } while (performance.now() - start < durationMs);
    };
    await Promise.all(this.#connections.map(keepBusy));
    const used = process.cpuUsage({ user, system });
    return { requests, ms: performance.now() - start, ownMs: (used.user + used.system) / 1000 };
  }

  close() {
    for (const connection of this.#connections) connection.close();
  }
}
