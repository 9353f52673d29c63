import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { megabytes, report, withServer } from './harness.mjs';
import { postBatch } from './post-batch.mjs';
import { hundred } from './scenarios.mjs';

const ITEM_MB = 5;
// What the buffers of the stream and of the kernel take, at both ends, when nobody reads.
const ITEMS_IN_BUFFERS = 2;
const MAX_LEFT_MB = 5;
const MODES = [
  { name: 'in order', parallel: false, inFlight: 1 },
  { name: 'parallel', parallel: true, inFlight: 10 },
];

async function openStream(url, { parallel }) {
  const body = { parallel, requests: hundred('fiveMegabytes') };
  const response = await postBatch(url, body, { accept: 'application/jsonl' });
  assert.match(response.headers['content-type'], /^application\/jsonl/);
  return response;
}

async function readAll(response) {
  const indexes = new Set();
  for await (const line of createInterface({ input: response })) {
    const { index, data } = JSON.parse(line);
    assert.equal(data.length, ITEM_MB * 1e6);
    indexes.add(index);
  }
  assert.equal(indexes.size, 100);
}

/** The server's totals once it has stopped starting calls. Buffers count too, though off the heap. */
async function atRest(get) {
  for (let earlier; ; await sleep(250)) {
    const { started } = await get('/costs');
    if (started === earlier) {
      const { heap, external } = await get('/state');
      return { started, memory: heap + external };
    }
    earlier = started;
  }
}

async function checkReaders({ url, get }, mode) {
  const maxCalls = mode.inFlight + ITEMS_IN_BUFFERS;
  let before = await atRest(get);
  const reportCost = async (reader, maxMb) => {
    const now = await atRest(get);
    report(`${mode.name}, ${reader}: calls started`, now.started - before.started, maxCalls);
    report(
      `${mode.name}, ${reader}: memory held`,
      megabytes(now.memory - before.memory),
      maxMb,
      'MB',
    );
    return now;
  };

  const stalled = await openStream(url, mode);
  await reportCost('a reader that stalls', ITEM_MB * maxCalls + MAX_LEFT_MB);
  stalled.destroy();
  before = await reportCost('and then leaves', MAX_LEFT_MB);

  const leaving = await openStream(url, mode);
  await once(leaving, 'readable');
  leaving.destroy();
  await reportCost('a reader that leaves at once', MAX_LEFT_MB);

  const slow = await openStream(url, mode);
  await atRest(get);
  await readAll(slow);
  console.log(`  ${mode.name}, a reader that stalls and reads on: 100 items of ${ITEM_MB} MB`);
}

export const streams = (adapter) =>
  withServer(adapter, { heapMb: 256 }, async (server) => {
    for (const mode of MODES) await checkReaders(server, mode);
    const { peakRss } = await server.get('/costs');
    console.log(`  peak RSS under a 256 MB heap: ${megabytes(peakRss)} MB`);
  });
