import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Fleet } from './fleet.mjs';
import { Load } from './load.mjs';
import { CONNECTIONS } from './measure.mjs';
import { markdownTable } from './report.mjs';

const UNTIMED_MS = 1000;
const PROFILE_MS = 3000;
const TOP_PACKAGES = 12;
const TOP_FUNCTIONS = 30;

const inPackage = (url) => url.split('node_modules/').slice(1).at(-1);

function packageOf({ url, functionName }) {
  if (url.startsWith('node:')) return 'Node';
  if (!url) return /^\(.+\)$/.test(functionName) ? functionName : '(native)';
  return inPackage(url)?.match(/^(@[^/]+\/)?[^/]+/)[0] ?? 'the app';
}

function functionOf({ url, functionName, lineNumber }) {
  const file = inPackage(url)?.replace('/dist/cjs', '') ?? url.replace(/^(file:)?\/.*\//, '');
  return `${functionName || '(anonymous)'}${url && ` ${file}:${lineNumber + 1}`}`;
}

/** Microseconds of self time, most first. */
function selfTimes({ nodes, samples, timeDeltas }, nameOf) {
  const names = new Map(nodes.map(({ id, callFrame }) => [id, nameOf(callFrame)]));
  const times = new Map();
  samples.forEach((id, index) => {
    const name = names.get(id);
    if (name !== '(idle)') times.set(name, (times.get(name) ?? 0) + timeDeltas[index]);
  });
  return [...times].sort(([, a], [, b]) => b - a);
}

function summarise(title, times, length, requests) {
  const busy = times.reduce((sum, [, time]) => sum + time, 0);
  const rows = [...times.slice(0, length), ['all', busy]].map(([name, time]) => [
    `${((time * 100) / busy).toFixed(1)}%`,
    (time / requests).toFixed(1),
    name,
  ]);
  return markdownTable(['self time', 'µs a request', title], rows);
}

/** Saves and sums up a CPU profile of each case alone, after the usual warm-up. */
export async function profile(caseNames, platform, { warmUpMs, profileFolder }) {
  const fleet = await Fleet.start(caseNames, platform);
  await fleet.warmUp(warmUpMs);
  for (const { name, server, exchanges } of fleet.find(caseNames)) {
    const load = new Load(server.url, CONNECTIONS);
    await load.run(exchanges, UNTIMED_MS);
    const { requests, recording } = await server.record('cpu', () =>
      load.run(exchanges, PROFILE_MS),
    );
    load.close();
    const path = join(profileFolder, `${name}.${platform.name}.cpuprofile`);
    writeFileSync(path, JSON.stringify(recording));
    console.log(`\n${name} on ${platform.title}: ${requests} requests, saved in ${path}\n`);
    console.log(summarise('package', selfTimes(recording, packageOf), TOP_PACKAGES, requests));
    console.log();
    console.log(summarise('function', selfTimes(recording, functionOf), TOP_FUNCTIONS, requests));
  }
  await fleet.stop();
}
