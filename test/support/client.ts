import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';

/** What a promise rejects with. It must reject. */
export const rejection = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`Resolved with ${JSON.stringify(value)}`)),
    (error) => error,
  );

/** A `fetch` that notes each request in its `sent`, with the calls of a batch as `calls`. */
export function recordingFetch() {
  const sent = [];
  const record = (url, init) => {
    const calls = url.endsWith('/batch') ? JSON.parse(init.body).requests : undefined;
    sent.push({ ...init, calls });
    return fetch(url, init);
  };
  return Object.assign(record, { sent });
}

/** A loopback server for the enclosing `describe`. `next()` gives the response to its next request. */
export function useBareServer() {
  const server = createServer((request) => request.resume());
  const running = { url: '', next: async () => (await once(server, 'request'))[1] };
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    running.url = `http://127.0.0.1:${server.address().port}`;
  });
  afterAll(() => {
    server.closeAllConnections();
    server.close();
  });
  return running;
}

/** The code of a page of the manual, by the file name in each block's first line. */
export function examplesOf(page) {
  const text = readFileSync(join(__dirname, '../../docs', page), 'utf8');
  const blocks = text.matchAll(/^```ts\n\/\/ (\S+)\n([^]*?)^```/gm);
  return Object.fromEntries([...blocks].map(([, name, code]) => [name, code]));
}
