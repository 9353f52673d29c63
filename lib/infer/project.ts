import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';
import { CommandError, oneLine } from './command-error.js';

// Without `strictNullChecks` the checker drops `null` from every type, and the document would be
// false. Without `noImplicitAny` beside it, a list that starts empty would stay `never[]`.
const OVERRIDES: ts.CompilerOptions = { noEmit: true, strictNullChecks: true, noImplicitAny: true };
// TypeScript 5.3 added this mode, which skips the comments of TypeScript files.
const jsDocParsingMode = ts.JSDocParsingMode?.ParseForTypeInfo;
// An option that this TypeScript does not know, or a value that it no longer has, does no harm.
const HARMLESS_CODES = new Set([5023, 5025, 6046]);

export function findConfig(project: string | undefined): string {
  const folder = project ?? '.';
  const isFolder = statSync(folder, { throwIfNoEntry: false })?.isDirectory();
  const names = isFolder
    ? ['tsconfig.build.json', 'tsconfig.json'].map((name) => join(folder, name))
    : [folder];
  const found = names.find((name) => existsSync(name));
  if (found) return found;
  throw new CommandError(`Cannot find ${names.join(' or ')}. Name the tsconfig with --project.`);
}

/** The old output is read as an empty file, since it is large and holds no handler. */
export function loadProgram(config: string, out: string): ts.Program {
  const { fileNames, options } = readConfig(config);
  const host = Object.assign(ts.createCompilerHost(options), { jsDocParsingMode });
  const output = resolve(out);
  host.readFile = (file) => (resolve(file) === output ? '' : ts.sys.readFile(file));
  // Project references are left out, so that the source of a referenced project is read.
  return ts.createProgram({ rootNames: fileNames, options, host });
}

/** Calls `onProgram` now, and after each change of a file other than `out`. */
export function watchProgram(
  config: string,
  out: string,
  onProgram: (program: ts.Program) => void,
): void {
  readConfig(config);
  const host = ts.createWatchCompilerHost(
    config,
    OVERRIDES,
    // A watch must not end the process, as it would for a tsconfig that is gone for a moment.
    { ...ts.sys, exit: () => {} },
    ts.createAbstractBuilder,
    (diagnostic) => console.error(oneLine(textOf(diagnostic))),
    () => {},
  );
  let lastFiles: readonly ts.SourceFile[] = [];
  ts.createWatchProgram({
    ...host,
    jsDocParsingMode,
    createProgram: (rootNames, options, compilerHost, oldProgram) =>
      ts.createAbstractBuilder(rootNames, options, compilerHost, oldProgram),
    afterProgramCreate: (builder) => {
      const files = builder.getSourceFiles().filter((it) => resolve(it.fileName) !== resolve(out));
      const isSame =
        files.length === lastFiles.length && files.every((it, index) => it === lastFiles[index]);
      lastFiles = files;
      const [error] = builder.getConfigFileParsingDiagnostics().filter(isHarmful);
      if (error) console.error(oneLine(`${config}: ${textOf(error)}`));
      else if (!isSame) onProgram(builder.getProgram());
    },
  });
}

function readConfig(config: string): ts.ParsedCommandLine {
  const refuse = (diagnostic: ts.Diagnostic): never => {
    throw new CommandError(`${config}: ${textOf(diagnostic)}`);
  };
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: refuse };
  const parsed = ts.getParsedCommandLineOfConfigFile(resolve(config), OVERRIDES, host);
  const errors = parsed ? ts.getConfigFileParsingDiagnostics(parsed).filter(isHarmful) : [];
  if (errors[0]) refuse(errors[0]);
  if (parsed?.fileNames.length) return parsed;
  throw new CommandError(`${config} has no source files. Name the app's tsconfig with --project.`);
}

function isHarmful({ code }: ts.Diagnostic): boolean {
  return !HARMLESS_CODES.has(code);
}

function textOf({ messageText }: ts.Diagnostic): string {
  return ts.flattenDiagnosticMessageText(messageText, ' ');
}
