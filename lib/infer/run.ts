import { relative } from 'node:path';
import type ts from 'typescript';
import type { Metadata } from '../swagger/inferred/metadata.types.js';
import { changedMethods } from './changes.js';
import { CommandError, oneLine } from './command-error.js';
import type { Flags } from './flags.js';
import { type Inference, inferMetadata } from './infer-metadata.js';
import { readMetadata, writeMetadata } from './metadata-file.js';
import { findConfig, loadProgram, watchProgram } from './project.js';

/** Writes, checks or watches, and returns the exit code. */
export function run({ project, out, mode }: Flags): number {
  const config = findConfig(project);
  if (mode === 'check') return check(loadProgram(config, out), out);
  if (mode === 'write') write(loadProgram(config, out), out);
  else watchProgram(config, out, (program) => writeAndGoOn(program, out));
  return 0;
}

function write(program: ts.Program, out: string): void {
  const inference = inferMetadata(program);
  writeMetadata(out, inference.metadata);
  printGaps(inference);
  console.log(`Wrote ${out}: ${countsOf(inference)}.`);
}

/** A watch outlives a run that fails, since the next change may mend the cause. */
function writeAndGoOn(program: ts.Program, out: string): void {
  try {
    write(program, out);
  } catch (error) {
    console.error(error instanceof CommandError ? oneLine(error.message) : error);
  }
}

function check(program: ts.Program, out: string): number {
  const inference = inferMetadata(program);
  printGaps(inference);
  const problem = problemOf(readMetadata(out), inference.metadata);
  if (problem) console.error(oneLine(`${out} ${problem}. Run "nestjs-jsend infer".`));
  console.log(`Checked ${out}: ${countsOf(inference)}.`);
  return problem ? 1 : 0;
}

function problemOf(stored: Metadata | undefined, inferred: Metadata): string | undefined {
  if (!stored) return 'is missing, or cannot be read';
  const changed = changedMethods(stored, inferred);
  return changed.length > 0 ? `is out of date for ${changed.join(', ')}` : undefined;
}

function printGaps({ gaps }: Inference): void {
  for (const { file, line, reason } of gaps)
    console.log(oneLine(`${relative('.', file)}:${line} ${reason}`));
}

function countsOf({ metadata, gaps }: Inference): string {
  const methods = metadata.classes.flatMap((it) => Object.values(it.methods));
  const failures = methods.flatMap((it) => it.failures).filter(({ kind }) => kind !== 'database');
  const counted = (count: number, noun: string): string =>
    `${count} ${noun}${count === 1 ? '' : 's'}`;
  return [
    counted(methods.filter(({ results }) => results).length, 'handler'),
    counted(failures.length, 'failure'),
    counted(gaps.length, 'gap'),
  ].join(', ');
}
