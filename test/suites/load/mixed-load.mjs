import assert from 'node:assert/strict';
import { applyLoad, checkTransfers, reportGrowth, since } from './apply-load.mjs';
import { withServer } from './harness.mjs';
import { mix, TIMEOUT_MS } from './scenarios.mjs';

export const mixedLoad = (adapter, requests) =>
  withServer(adapter, { heapMb: 256, batch: { timeoutMs: TIMEOUT_MS } }, async ({ url, get }) => {
    await applyLoad(url, mix, requests / 10, 'w');
    const warm = await get('/state');
    const { answered, hungUp, transfers } = await applyLoad(url, mix, requests, 't');
    const after = await get('/state');

    const faults = Object.entries(since(warm, after, ['aborted', 'lateRejections', 'hookFaults']));
    console.log(
      `  ${answered} right answers, ${hungUp} hang-ups; ${faults.map((fault) => fault.join(' ')).join(', ')}`,
    );
    assert.ok(
      faults.every(([, count]) => count > 0),
      'A kind of fault never happened.',
    );
    checkTransfers(transfers, warm, after);
    reportGrowth(warm, after);
  });
