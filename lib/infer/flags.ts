import { parseArgs } from 'node:util';
import { CommandError } from './command-error.js';

export const HELP = `Usage: nestjs-jsend infer [options]

Reads the app's TypeScript, and writes each handler's result and failures to a file.
Give that file to withJsend(document, app, { metadata }). The app is never run.

Options:
  --project FILE  the tsconfig (default: tsconfig.build.json, or else tsconfig.json)
  --out FILE      the file to write (default: src/jsend-metadata.ts)
  --check         write nothing, and exit with 1 if the file is out of date
  --watch         write the file again when the source changes
  --help          show this text`;

export interface Flags {
  readonly project: string | undefined;
  readonly out: string;
  readonly mode: 'write' | 'check' | 'watch' | 'help';
}

const OPTIONS = {
  project: { type: 'string' },
  out: { type: 'string', default: 'src/jsend-metadata.ts' },
  check: { type: 'boolean' },
  watch: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

export function parseFlags(args: string[]): Flags {
  try {
    const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
    const { project, out, check, watch, help } = values;
    if (help) return { project, out, mode: 'help' };
    const command = positionals.join(' ');
    if (!command) throw new Error('Name the command: "infer"');
    if (command !== 'infer') throw new Error(`Unknown command "${command}"`);
    if (check && watch) throw new Error('Give only one of --check and --watch');
    if (!/(?<!\.d)\.[cm]?ts$/.test(out)) throw new Error('--out must name a .ts file');
    return { project, out, mode: check ? 'check' : watch ? 'watch' : 'write' };
  } catch (error) {
    // Node goes on to explain positional arguments, which this command does not take.
    const [cause] = (error as Error).message.split(/\.\s/);
    throw new CommandError(`${cause}. See "nestjs-jsend infer --help".`);
  }
}
