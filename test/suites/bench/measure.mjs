import { Fleet } from './fleet.mjs';
import { Load } from './load.mjs';

export const CONNECTIONS = 16;
// A shared machine changes speed many times a second, so the cases take short turns.
const TURN_MS = 25;
const TURNS_PER_ROUND = 8;
const UNTIMED_TURNS = 1;
// After the mixed warm-up, a small request's cost settles within about this many of its own kind.
const REHEARSAL_REQUESTS = 6000;
const REHEARSAL_MS = 300;
const ALLOCATION_MS = 50;

export const casesOf = (rows) => [...new Set(rows.flatMap(({ cases }) => cases))];

async function rehearse({ server, exchanges }) {
  const load = new Load(server.url, CONNECTIONS);
  const end = performance.now() + REHEARSAL_MS;
  for (let sent = 0; sent < REHEARSAL_REQUESTS && performance.now() < end;)
    sent += (await load.run(exchanges, TURN_MS)).requests;
  load.close();
}

/** What each case did in its turns. The order turns round and reverses, so no case always follows another. */
async function takeTurns(cases, turns) {
  const totals = cases.map((one) => ({ ...one, requests: 0, ms: 0, ownMs: 0 }));
  for (let turn = 0; turn < turns; turn++) {
    const first = Math.floor(turn / 2) % totals.length;
    const order = [...totals.slice(first), ...totals.slice(0, first)];
    for (const total of turn % 2 ? order.reverse() : order) {
      const done = await total.load.run(total.exchanges, TURN_MS);
      for (const key in done) total[key] += done[key];
    }
  }
  return totals.map(({ name, units, requests, ms, ownMs }) => [
    name,
    { rate: (requests * units) / ms, perSecond: (requests * 1000) / ms, loadShare: ownMs / ms },
  ]);
}

async function countAllocations(cases) {
  const samples = [];
  for (const { name, units, server, load, exchanges } of cases) {
    const { requests, recording: bytes } = await server.record('allocation', () =>
      load.run(exchanges, ALLOCATION_MS),
    );
    samples.push([name, { rate: (requests * units) / bytes, bytes: bytes / requests }]);
  }
  return samples;
}

async function measureGroup(fleet, rows, rounds) {
  const cases = fleet
    .find(casesOf(rows))
    .map((one) => ({ ...one, load: new Load(one.server.url, CONNECTIONS) }));
  const { isMemory } = rows[0];
  if (!isMemory) await takeTurns(cases, UNTIMED_TURNS);
  const results = [];
  while (results.length < rounds) {
    const samples = await (isMemory ? countAllocations(cases) : takeTurns(cases, TURNS_PER_ROUND));
    results.push(Object.fromEntries(samples));
  }
  for (const { load } of cases) load.close();
  return results;
}

/**
 * For each row, its two cases' samples in each round. Every set has new servers, as one process may
 * be optimised better than the next. So has every group: a server that has been idle runs slower.
 */
export async function measure(groups, platform, { sets, rounds, warmUpMs }) {
  const pairs = new Map(groups.flat().map((row) => [row, []]));
  for (let set = 1; set <= sets; set++) {
    console.error(`${platform.name}: set ${set} of ${sets}`);
    for (const rows of groups) {
      const caseNames = casesOf(rows);
      const fleet = await Fleet.start(caseNames, platform);
      await fleet.warmUp(warmUpMs);
      for (const one of fleet.find(caseNames)) await rehearse(one);
      fleet.pin();
      for (const round of await measureGroup(fleet, rows, rounds)) {
        for (const row of rows.filter(({ cases }) => cases.every((name) => name in round)))
          pairs.get(row).push(row.cases.map((name) => round[name]));
      }
      await fleet.stop();
    }
  }
  return pairs;
}
