// node test/support/type-errors.mjs <file>...
// Prints what the compiler says of these files alone, under the project's own strict settings.
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';

// To import it, Node would first search its 9 MB for the names of its exports.
const ts = createRequire(import.meta.url)('typescript');
const root = resolve(import.meta.dirname, '../..');
const files = process.argv.slice(2);

const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
const host = ts.createCompilerHost(options);
// As in tsc, comments that cannot cause an error are not parsed.
host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
const program = ts.createProgram(
  files,
  {
    ...options,
    noUnusedLocals: false,
    typeRoots: [join(root, 'node_modules/@types')],
    types: ['node', 'jest'],
  },
  host,
);
const diagnostics = files.flatMap((file) =>
  ts.getPreEmitDiagnostics(program, program.getSourceFile(file)),
);
process.stdout.write(ts.formatDiagnostics(diagnostics, host));
