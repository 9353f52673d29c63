import { once } from 'node:events';
import { connect, createServer } from 'node:net';

// Connections are replaced, so that the pool opens some throughout the run.
const USES_OF_A_CONNECTION = 5;

/**
 * A pool of connections to a server on loopback that answers each query with its own text.
 * As in `pg`, a connection opens only when a query needs it, and its callbacks run in the async
 * context of that first query.
 */
export class CallbackPool {
  opened = 0;
  private readonly idle = [];

  private constructor(private readonly port) {}

  static async start() {
    const server = createServer({ noDelay: true }, (socket) => socket.pipe(socket));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return new CallbackPool(server.address().port);
  }

  /** `text` must be short enough to arrive in one piece. */
  query(text, callback) {
    const connection = this.take();
    connection.uses++;
    connection.socket.write(text);
    connection.socket.once('data', (answer) => {
      this.idle.push(connection);
      callback(String(answer));
    });
  }

  private take() {
    const idle = this.idle.pop();
    if (idle && idle.uses < USES_OF_A_CONNECTION) return idle;
    idle?.socket.end();
    this.opened++;
    return { socket: connect({ host: '127.0.0.1', port: this.port, noDelay: true }), uses: 0 };
  }
}
