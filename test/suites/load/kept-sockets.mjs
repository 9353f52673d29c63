import assert from 'node:assert/strict';
import { json } from 'node:stream/consumers';
import { megabytes, report, withServer } from './harness.mjs';
import { postBatch } from './post-batch.mjs';

const CALLS = 2000;
const CALLS_IN_A_BATCH = 20;
const MAX_LEFT_MB = 1;

/** Makes the calls, and gives the memory at rest. Buffers count too, though off the heap. */
async function memoryAfterCalls({ url, get }) {
  const calls = Array(CALLS_IN_A_BATCH).fill({ service: 'Texts', action: 'tenKilobytes' });
  for (let sent = 0; sent < CALLS; sent += calls.length) {
    const { data: items } = await json(await postBatch(url, calls));
    assert.deepEqual(
      items.map(({ data }) => data.length),
      calls.map(() => 10_000),
    );
  }
  const { heap, external } = await get('/state');
  return heap + external;
}

export const keptSockets = (adapter) =>
  withServer(adapter, { heapMb: 256, tracksSockets: true }, async (server) => {
    // The first round leaves compiled code on the heap.
    const warm = await memoryAfterCalls(server);
    const left = (await memoryAfterCalls(server)) - warm;
    report(`memory left by ${CALLS} route calls of 10 kB`, megabytes(left), MAX_LEFT_MB, 'MB');
  });
