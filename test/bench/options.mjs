import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { scratch } from '../support/workspace.mjs';
import { parseCase } from './apps.mjs';
import { groups } from './groups.mjs';
import { MAIN, platforms } from './platforms.mjs';

const USAGE = `npm run bench -- [options]    Lists are separated by commas.

--on <list>        ${Object.keys(platforms).join(', ')}; all by default
--group <list>     ${Object.keys(groups).join(', ')}; all by default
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

function parse() {
  const { values } = parseArgs({
    options: {
      on: list,
      group: list,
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
  profiled?.forEach(parseCase);
  return {
    ...values,
    on: choose('on', values.on, platforms) ?? (profiled ? [MAIN] : Object.keys(platforms)),
    group: choose('group', values.group, groups) ?? Object.keys(groups),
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
