import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { root, run, scratch } from '../support/workspace.mjs';
import { apps, earlier, parseCase } from './apps.mjs';
import { CASES_AGAINST, groups, groupsAgainst } from './groups.mjs';
import { MAIN, platforms } from './platforms.mjs';

const USAGE = `npm run bench -- [options]    Lists are separated by commas.

--on <list>        ${Object.keys(platforms).join(', ')}; all by default
--group <list>     ${Object.keys(groups).join(', ')}; all by default
--against <rev>    also run cases on that git revision of the package, and give the ratio now/then;
                   then only the groups that --group names are run
--case <list>      with --against, such as dto@module; the service actions and route calls by default
--folder <path>    install there, outside the checkout, and keep it: later runs only rebuild the package
--keep-build       with --folder, use the package that is there
--check            check every answer, and time nothing
--profile <list>   save and sum up a CPU profile of each case, such as async@module; on ${MAIN} by default
--sets <n>         times that servers are started afresh: 3 on ${MAIN}, and 2 elsewhere
--rounds <n>       figures taken in each set: 4 on ${MAIN}, and 3 elsewhere
--warm-up <s>      seconds for each server: 2.5`;

const text = { type: 'string' };
const list = { type: 'string', multiple: true };
const flag = { type: 'boolean' };

const split = (values) => values?.flatMap((value) => value.split(','));

function choose(option, values, known) {
  const unknown = split(values)?.find((name) => !Object.hasOwn(known, name));
  if (unknown === undefined) return split(values);
  throw new Error(`--${option} ${unknown}: choose from ${Object.keys(known).join(', ')}.`);
}

function positive(option, value) {
  if (value === undefined) return undefined;
  if (Number(value) > 0) return Number(value);
  throw new Error(`--${option} ${value}: give a number above 0.`);
}

function commitOf(revision) {
  if (revision === undefined) return undefined;
  try {
    return run(root, 'git', 'rev-parse', '--verify', '--short', `${revision}^{commit}`).trim();
  } catch {
    throw new Error(`--against ${revision}: git knows no such revision.`);
  }
}

function chooseGroups(values) {
  const named = choose('group', values.group, groups)?.map((name) => groups[name]);
  if (values.against === undefined) {
    if (values.case) throw new Error('--case needs --against.');
    return named ?? Object.values(groups);
  }
  const caseNames = split(values.case) ?? CASES_AGAINST;
  const without = caseNames.find((name) => !apps[earlier(parseCase(name).app)]);
  if (without) throw new Error(`--case ${without}: choose an app that has the module.`);
  return [...(named ?? []), ...groupsAgainst(values.against, caseNames)];
}

function parse() {
  const { values } = parseArgs({
    options: {
      on: list,
      group: list,
      against: text,
      case: list,
      folder: text,
      'keep-build': flag,
      check: flag,
      profile: list,
      sets: text,
      rounds: text,
      'warm-up': text,
      help: flag,
    },
  });
  const profiled = split(values.profile);
  const earlierCases = profiled?.filter((name) => apps[parseCase(name).app].isEarlier);
  if (earlierCases?.length && !values.against)
    throw new Error(`--profile ${earlierCases[0]} needs --against.`);
  return {
    ...values,
    on: choose('on', values.on, platforms) ?? (profiled ? [MAIN] : Object.keys(platforms)),
    groups: chooseGroups(values),
    earlierCommit: commitOf(values.against),
    folder: resolve(values.folder ?? scratch),
    profileFolder: resolve(values.folder ?? '.'),
    keepBuild: values['keep-build'],
    profiled,
    sets: positive('sets', values.sets),
    rounds: positive('rounds', values.rounds),
    warmUpMs: (positive('warm-up', values['warm-up']) ?? 2.5) * 1000,
  };
}

/** The command line's options. A wrong one ends the process, with the usage. */
export function readOptions() {
  try {
    const options = parse();
    if (!options.help) return options;
    console.log(USAGE);
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exitCode = 2;
  }
  process.exit();
}
