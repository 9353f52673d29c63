// npm run bench -- --help
import { cpus } from 'node:os';
import { apps, parseCase } from './apps.mjs';
import { requireValgrind } from './callgrind.mjs';
import { Fleet } from './fleet.mjs';
import { countInstructions } from './instructions.mjs';
import { casesOf, measure } from './measure.mjs';
import { readOptions } from './options.mjs';
import { MAIN, platforms, prepare } from './platforms.mjs';
import { profile } from './profile.mjs';
import { detailTable, summaryTable } from './report.mjs';

const options = readOptions();
if (options.isCounting) requireValgrind();
const chosenGroups = options.groups;
// Everything is installed first, so that a failure there loses no figures.
const chosenPlatforms = options.on.map((name) => prepare(name, options));

const hasPeer = (rows) => casesOf(rows).some((name) => apps[parseCase(name).app].isPeer);
const groupsOn = ({ name }) => chosenGroups.filter((rows) => name === MAIN || !hasPeer(rows));

async function checkAll() {
  for (const platform of chosenPlatforms) {
    const fleet = await Fleet.start(casesOf(groupsOn(platform).flat()), platform);
    await fleet.stop();
    console.log(`${platform.title}: ${fleet.tally()}`);
  }
}

async function profileAll() {
  for (const platform of chosenPlatforms) await profile(options.profiled, platform, options);
}

function measureOn(platform) {
  if (options.isCounting) return countInstructions(groupsOn(platform), platform, options);
  const isMain = platform.name === MAIN;
  const { sets = isMain ? 3 : 2, rounds = isMain ? 4 : 3, warmUpMs } = options;
  return measure(groupsOn(platform), platform, { sets, rounds, warmUpMs });
}

async function measureAll() {
  const results = {};
  for (const platform of chosenPlatforms) {
    const start = performance.now();
    results[platform.title] = await measureOn(platform);
    const seconds = Math.round((performance.now() - start) / 1000);
    console.log(`\n${platform.title} (Node ${platform.version}, ${seconds} s)\n`);
    console.log(`${detailTable(results[platform.title])}\n`);
  }
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`);
  console.log('Each figure is a ratio, and higher is better: the median, then the quartiles.');
  if (options.isCounting) console.log('The ratios are of work done for each instruction.');
  console.log(`Targets apply to ${platforms[MAIN].title}.\n`);
  console.log(summaryTable(chosenGroups.flat(), results, results[platforms[MAIN].title]));
}

if (options.check) await checkAll();
else if (options.profiled) await profileAll();
else await measureAll();
