import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { ConflictException, UnprocessableEntityException, UseInterceptors } from '@nestjs/common';
import { lastValueFrom, of } from 'rxjs';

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

/** Honours `Idempotency-Key` as the IETF's draft has it: a replay, a 409 meanwhile, a 422 for another body. */
export function Idempotent() {
  const records = new Map();
  return UseInterceptors({
    async intercept(context, next) {
      const request = context.switchToHttp().getRequest();
      const key = request.headers['idempotency-key'];
      const body = JSON.stringify(request.body);
      if (!key) return next.handle();
      if (!records.has(key)) {
        records.set(key, undefined);
        records.set(key, { body, result: await lastValueFrom(next.handle()) });
      }
      const record = records.get(key);
      if (!record) throw new ConflictException();
      if (record.body !== body) throw new UnprocessableEntityException();
      return of(record.result);
    },
  });
}

/** A `fetch` that asks `lose(init)` whether the 'request' or the 'answer' gets lost, or neither. */
export const lossyFetch =
  (lose, send = fetch) =>
  async (url, init) => {
    const lost = lose(init);
    if (lost === 'request') throw new TypeError('The request was lost.');
    const response = await send(url, init);
    if (lost !== 'answer') return response;
    await response.text();
    throw new TypeError('The answer was lost.');
  };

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
