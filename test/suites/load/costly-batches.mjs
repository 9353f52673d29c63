import assert from 'node:assert/strict';
import { json } from 'node:stream/consumers';
import { megabytes, report, withServer } from './harness.mjs';
import { postBatch } from './post-batch.mjs';
import { hundred } from './scenarios.mjs';

const MAX_STAND_MS = 100;
const ITEMS_IN_64_MIB = 13;
const MODES = { 'in order': {}, parallel: { parallel: true }, atomic: { atomic: true } };

async function countOutcomes(url, body) {
  const counts = {};
  for (const { code = 'success' } of (await json(await postBatch(url, body))).data)
    counts[code] = (counts[code] ?? 0) + 1;
  return counts;
}

export const largeAnswers = (adapter) =>
  withServer(adapter, { heapMb: 512 }, async ({ url, get }) => {
    for (const [name, mode] of Object.entries(MODES)) {
      const counts = await countOutcomes(url, { ...mode, requests: hundred('fiveMegabytes') });
      console.log(`  100 calls of 5 MB, ${name}: ${JSON.stringify(counts)}`);
      assert.equal(counts[mode.atomic ? 'call_rolled_back_error' : 'success'], ITEMS_IN_64_MIB);
      // Calls that were running when the limit was passed fail as too large. The rest are skipped.
      assert.ok(counts.response_too_large_error <= (mode.parallel ? 10 : 1));
      assert.equal(
        counts.call_skipped_error,
        100 - ITEMS_IN_64_MIB - counts.response_too_large_error,
      );
    }
    console.log(`  peak RSS under a 512 MB heap: ${megabytes((await get('/costs')).peakRss)} MB`);
  });

export const eventLoop = (adapter) =>
  withServer(adapter, { heapMb: 256 }, async ({ url, get }) => {
    for (const [name, mode] of Object.entries(MODES)) {
      await get('/loop/watch');
      assert.deepEqual(await countOutcomes(url, { ...mode, requests: hundred('compute') }), {
        success: 100,
      });
      report(
        `longest event-loop delay under 100 calls of 30 ms, ${name}`,
        await get('/loop/longest-delay'),
        MAX_STAND_MS,
        'ms',
      );
    }
  });
