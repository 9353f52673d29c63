import nodeModule from 'node:module';
import { CommandError, oneLine } from './command-error.js';
import { HELP, parseFlags } from './flags.js';

/** Runs the command line, and returns the exit code. */
export async function runCommand(args: string[]): Promise<number> {
  try {
    const flags = parseFlags(args);
    if (flags.mode === 'help') {
      console.log(HELP);
      return 0;
    }
    // From Node 22 on, this saves compiling TypeScript itself on each run, as tsc does.
    (nodeModule as { enableCompileCache?: () => void }).enableCompileCache?.();
    await checkTypeScript();
    // The rest imports TypeScript, so it is loaded only after the check.
    const { run } = await import('./run.js');
    return run(flags);
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    console.error(oneLine(error.message));
    return 2;
  }
}

async function checkTypeScript(): Promise<void> {
  const remedy = 'Run "npm install --save-dev typescript@6".';
  let version: string;
  try {
    ({ version } = await import('typescript'));
  } catch {
    throw new CommandError(`TypeScript could not be loaded. ${remedy}`);
  }
  if (!/^[56]\./.test(version))
    throw new CommandError(`TypeScript ${version} is installed, but 5 or 6 is needed. ${remedy}`);
}
