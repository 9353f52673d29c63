import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { root, run, scratch } from '../../support/workspace.mjs';
import { apps, earlier, parseCase } from './apps.mjs';
import { CASES_AGAINST, groups, groupsAgainst } from './groups.mjs';
import { MAIN, platforms } from './platforms.mjs';

const USAGE = `npm run bench -- [options]    Lists are separated by commas.

--on <list>        ${Object.keys(platforms).join(', ')}; all by default
--group <list>     ${Object.keys(groups).join(', ')}; all by default
--measure <what>   time, by default, or instructions: the server's count for one request, which is
                   steady on a busy machine. It needs valgrind, and a minute or two for each server.
                   It runs one set on ${MAIN} by default, and leaves out the memory group
--against <rev>    also run cases on that git revision of the package, and give the ratio now/then;
                   then only the groups that --group names are run
--case <list>      with --against, such as dto@module; the service actions and route calls by default.
                   Without --against, only the rows between these cases, such as get@actionless,get@mapped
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

function rowsBetween(caseNames, chosen) {
  const isBetween = ({ cases }) => cases.every((name) => caseNames.includes(name));
  const kept = chosen.map((rows) => rows.filter(isBetween)).filter((rows) => rows.length > 0);
  const alone = caseNames.find((name) => !kept.flat().some(({ cases }) => cases.includes(name)));
  if (alone === undefined) return kept;
  throw new Error(
    `--case ${alone}: also name a case that a row compares it with, or use --against.`,
  );
}

function chooseGroups(values, isCounting) {
  const named = choose('group', values.group, groups)?.map((name) => groups[name]);
  if (isCounting && named?.includes(groups.memory))
    throw new Error('--group memory counts bytes, not instructions.');
  if (values.against === undefined) {
    const all = Object.values(groups).filter((rows) => !isCounting || rows !== groups.memory);
    return values.case ? rowsBetween(split(values.case), named ?? all) : (named ?? all);
  }
  const caseNames = split(values.case) ?? CASES_AGAINST;
  const without = caseNames.find((name) => !apps[earlier(parseCase(name).app)]);
  if (without) throw new Error(`--case ${without}: choose an app that has the module.`);
  return [...(named ?? []), ...groupsAgainst(values.against, caseNames)];
}

function countsInstructions({ measure = 'time', ...values }) {
  if (measure === 'time') return false;
  if (measure !== 'instructions')
    throw new Error(`--measure ${measure}: choose from time, instructions.`);
  const unused = ['rounds', 'warm-up', 'profile', 'check'].find((option) => option in values);
  if (unused) throw new Error(`--${unused} does not go with --measure instructions.`);
  return true;
}

function parse() {
  const { values } = parseArgs({
    options: {
      on: list,
      group: list,
      measure: text,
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
  const isCounting = countsInstructions(values);
  const profiled = split(values.profile);
  const earlierCases = profiled?.filter((name) => apps[parseCase(name).app].isEarlier);
  if (earlierCases?.length && !values.against)
    throw new Error(`--profile ${earlierCases[0]} needs --against.`);
  return {
    ...values,
    on:
      choose('on', values.on, platforms) ??
      (profiled || isCounting ? [MAIN] : Object.keys(platforms)),
    groups: chooseGroups(values, isCounting),
    isCounting,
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
