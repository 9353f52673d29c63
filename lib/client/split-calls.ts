import type { SharedCall } from './shared-request.js';

// Nest's default body limit on Express is 102,400 bytes. The rest is for the JSON around the calls.
const MAX_BATCH_BYTES = 100_000;

/**
 * Groups calls by equal headers and `init`, and splits each group into as few requests as the
 * limits allow.
 */
export function splitCalls<Call extends SharedCall & { headers: Headers }>(
  calls: Call[],
  maxCalls: number,
): Call[][][] {
  const lanes = new Map<string, { groups: Call[][]; bytes: number }>();
  // An object in `init`, such as an agent with a certificate, is equal only to itself.
  const ids = new Map<unknown, number>();
  const idOf = (value: unknown): unknown => ids.get(value) ?? ids.set(value, ids.size).get(value);
  for (const call of calls) {
    // Headers lists its names sorted and in lower case.
    const name = JSON.stringify([...call.headers, Object.entries(call.init).flat().map(idOf)]);
    const lane = lanes.get(name) ?? { groups: [], bytes: 0 };
    lanes.set(name, lane);
    const last = lane.groups[lane.groups.length - 1];
    const bytes = byteLength(call.json) + 1;
    lane.bytes += bytes;
    if (last && last.length < maxCalls && lane.bytes <= MAX_BATCH_BYTES) {
      last.push(call);
    } else {
      lane.groups.push([call]);
      lane.bytes = bytes;
    }
  }
  return [...lanes.values()].map(({ groups }) => groups);
}

/** Counts UTF-8 bytes without `TextEncoder`, which some platforms lack. */
function byteLength(json: string): number {
  return encodeURI(json).replace(/%../g, '.').length;
}
