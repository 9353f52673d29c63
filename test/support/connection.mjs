import { connect } from 'node:net';

export function encodeRequest({ path, body, headers = {} }) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const bodyHeaders =
    body === undefined
      ? {}
      : { 'content-type': 'application/json', 'content-length': Buffer.byteLength(text) };
  const lines = Object.entries({ host: '127.0.0.1', ...bodyHeaders, ...headers }).map(
    ([name, value]) => `${name}: ${value}\r\n`,
  );
  return Buffer.from(
    `${body === undefined ? 'GET' : 'POST'} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${text ?? ''}`,
  );
}

/**
 * One keep-alive connection to loopback, one request at a time. Node's own clients cost more for
 * each request than the servers under test, and would be what a benchmark measures.
 */
export class Connection {
  #socket;
  #received = Buffer.alloc(0);
  #pending;

  constructor(url) {
    this.#socket = connect({ host: '127.0.0.1', port: new URL(url).port, noDelay: true })
      .on('data', (chunk) => this.#read(chunk))
      .on('error', (error) => this.#pending?.reject(error))
      .on('close', () =>
        this.#pending?.reject(new Error('The connection closed before the answer.')),
      );
  }

  get isClosed() {
    return this.#socket.destroyed;
  }

  send(request) {
    return new Promise((resolve, reject) => {
      this.#pending = { resolve, reject };
      this.#socket.write(request);
    });
  }

  close() {
    this.#socket.destroy();
  }

  #read(chunk) {
    const received = this.#received.length ? Buffer.concat([this.#received, chunk]) : chunk;
    this.#received = received;
    const start = received.indexOf('\r\n\r\n') + 4;
    if (start < 4) return;
    const head = received.latin1Slice(0, start);
    const length = /content-length: (\d+)/i.exec(head)?.[1];
    const body = length === undefined ? unchunk(received, start) : received.subarray(start);
    if (!body || body.length < Number(length)) return;
    this.#received = Buffer.alloc(0);
    this.#pending.resolve({ status: Number(head.slice(9, 12)), body });
    if (/connection: close/i.test(head)) this.close();
  }
}

/** The whole of a chunked body, or nothing while its end is still to come. */
function unchunk(received, start) {
  const chunks = [];
  for (let at = start; ;) {
    const lineEnd = received.indexOf('\r\n', at);
    if (lineEnd < 0) return undefined;
    const size = parseInt(received.latin1Slice(at, lineEnd), 16);
    at = lineEnd + 2 + size + 2;
    if (at > received.length) return undefined;
    if (size === 0) return Buffer.concat(chunks);
    chunks.push(received.subarray(lineEnd + 2, at - 2));
  }
}
