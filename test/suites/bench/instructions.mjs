// The instructions that a server runs for one request. Nothing here goes by the clock.
import { availableParallelism } from 'node:os';
import { parseCase } from './apps.mjs';
import { Counter, underCallgrind } from './callgrind.mjs';
import { Fleet } from './fleet.mjs';
import { Load } from './load.mjs';
import { casesOf, CONNECTIONS } from './measure.mjs';

// Requests in a round: fewer where each costs more, and the same for every app.
const ROUND = 160;
const ROUND_OF = {
  get: 1000,
  thrown: 800,
  'jwt-request': 500,
  'route-request': 800,
  'route-param-request': 800,
  route: 32,
  'route-param': 32,
  'calls-1000': 32,
  'elements-4000': 32,
  'lines-500': 32,
};
// V8 has optimised a small request's code after about 8,000 of them.
const REHEARSAL_ROUNDS = 9;
const MOST_ROUNDS = 8;
// A count has settled when its two lowest rounds are this close.
const SETTLED = 0.01;
// Left alone, these servers run a full collection each time the old generation gains 60 to 110 MB.
const BYTES_PER_FULL_COLLECTION = 100e6;

const roundOf = (name) => ROUND_OF[parseCase(name).work] ?? ROUND;

async function rehearse({ name, server, exchanges }) {
  const load = new Load(server.url, CONNECTIONS);
  await load.send(exchanges, REHEARSAL_ROUNDS * roundOf(name));
  load.close();
}

/** A round ends with a young collection, so it pays for its own garbage and for no other's. */
async function countRound({ name, server, exchanges }, load, counter) {
  const before = await server.collect('minor');
  const { instructions, requests, oldBytes } = await counter.count(async () => ({
    ...(await load.send(exchanges, roundOf(name))),
    ...(await server.collect('minor')),
  }));
  return {
    instructions: instructions / requests,
    promoted: (oldBytes - before.oldBytes) / requests,
  };
}

/** The mean of the two lowest rounds. A round in which V8 still compiles is higher. */
async function countUntilSettled(one, counter) {
  const load = new Load(one.server.url, CONNECTIONS);
  await load.send(one.exchanges, CONNECTIONS);
  const rounds = [await countRound(one, load, counter)];
  let lowest, next, isSettled;
  do {
    rounds.push(await countRound(one, load, counter));
    [lowest, next] = rounds.toSorted((a, b) => a.instructions - b.instructions);
    isSettled = next.instructions / lowest.instructions - 1 <= SETTLED;
  } while (!isSettled && rounds.length < MOST_ROUNDS);
  load.close();
  const counts = rounds.map(({ instructions }) => Math.round(instructions));
  console.error(`${one.name}, round by round: ${counts.join(', ')}`);
  const mean = (key) => (lowest[key] + next[key]) / 2;
  return { ...one, instructions: mean('instructions'), promoted: mean('promoted'), isSettled };
}

/** A full collection is too rare to fall in a round, so each request pays its share of one. */
function toSample({ name, units, instructions, promoted, isSettled }, fullCollection) {
  const total = instructions + (fullCollection * promoted) / BYTES_PER_FULL_COLLECTION;
  return [name, { rate: units / total, instructions: total, isSettled }];
}

async function countOnServer(caseNames, platform) {
  const fleet = await Fleet.start(caseNames, underCallgrind(platform));
  try {
    const cases = fleet.find(caseNames);
    if (cases.length === 0) return [];
    const [{ server }] = cases;
    await server.warmUpByCount();
    for (const one of cases) await rehearse(one);
    const counter = await Counter.start(server);
    const counts = [];
    for (const one of cases) counts.push(await countUntilSettled(one, counter));
    const full = await counter.count(() => server.collect('major'));
    return counts.map((count) => toSample(count, full.instructions));
  } finally {
    await fleet.stop();
  }
}

/** Runs the jobs, one on each core at a time. */
async function runAll(jobs) {
  const waiting = jobs.values();
  const work = async () => {
    for (const job of waiting) await job();
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
}

/** A job for each server of a group, which adds its cases to `samples`. */
function jobsOf({ rows, samples }, platform) {
  const caseNames = casesOf(rows);
  const appOf = (name) => parseCase(name).app;
  return [...new Set(caseNames.map(appOf))].map((app) => async () => {
    const own = caseNames.filter((name) => appOf(name) === app);
    Object.assign(samples, Object.fromEntries(await countOnServer(own, platform)));
  });
}

/** For each row, its two cases' samples in each set. Every set and every group has new servers. */
export async function countInstructions(groups, platform, { sets = 1 }) {
  const runs = Array.from({ length: sets }, () => groups.map((rows) => ({ rows, samples: {} })));
  await runAll(runs.flat().flatMap((run) => jobsOf(run, platform)));
  const pairs = new Map(groups.flat().map((row) => [row, []]));
  for (const { rows, samples } of runs.flat()) {
    for (const row of rows.filter(({ cases }) => cases.every((name) => name in samples)))
      pairs.get(row).push(row.cases.map((name) => samples[name]));
  }
  return pairs;
}
