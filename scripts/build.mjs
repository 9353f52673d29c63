// Builds dist/esm and dist/cjs. Node spends more on finding and linking our modules than on running
// them, so they are bundled. The compiler goes first: it knows the types that Nest injects by.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'rolldown';

const COMPILED = 'build/compiled';
const DECLARATIONS = 'build/declarations';
const FORMATS = [
  { format: 'esm', type: 'module' },
  { format: 'cjs', type: 'commonjs' },
];
// The entry points of one group share their code. A front end gets none of the server's.
const ENTRY_GROUPS = [
  ['index', 'swagger/index', 'database/index', 'contract/index'],
  ['client/index'],
  ['testing/index'],
];
// Nothing imports the command, so one format will do.
const COMMAND = ['infer/index'];

function compile() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const output = ['--outDir', COMPILED, '--declarationDir', DECLARATIONS];
  const maps = ['--sourceMap', '--inlineSources'];
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', ...output, ...maps], {
    stdio: 'inherit',
  });
}

/** Hands on the compiler's source maps, so that the bundle's maps lead to the TypeScript. */
const compilerOutput = (format) => ({
  name: 'compiler-output',
  load(path) {
    const code = readFileSync(path, 'utf8');
    const map = readFileSync(`${path}.map`, 'utf8');
    return { code: format === 'cjs' ? requireOptionalPeers(code) : code, map };
  },
});

/**
 * Jest cannot run import() in CommonJS. The bundler would put require() in a callback, and webpack
 * takes a package for optional only if it is required right in a `try`. No line moves.
 */
function requireOptionalPeers(code) {
  const required = code
    .replace(/await import\(('[^']+\.json'), \{ with: .*? \}\)/g, '{ default: require($1) }')
    .replace(/await import\((?!'\.\/)/g, 'require(');
  if (/\bimport\(['"](?!\.\/)/.test(required))
    throw new Error('Write each import() as "await import(".');
  return required;
}

function bundle(entries, format) {
  return build({
    input: Object.fromEntries(entries.map((entry) => [entry, `./${COMPILED}/${entry}.js`])),
    // Only relative imports are ours.
    external: (specifier, importer, isResolved) => !isResolved && !specifier.startsWith('.'),
    platform: 'neutral',
    tsconfig: false,
    plugins: [compilerOutput(format)],
    output: {
      format,
      dir: `dist/${format}`,
      entryFileNames: '[name].js',
      chunkFileNames: 'shared-[hash].js',
      // CommonJS reads another file's exports through getters, so all that serves a request is in one.
      codeSplitting: {
        groups: [{ name: 'shared', test: /(jsend\.module|field\.exception)\.js$/ }],
      },
      sourcemap: true,
      // Nest's messages and stack traces show the names of classes and functions.
      keepNames: true,
      minifyInternalExports: false,
      // Most of an import is parsing. Node parses ASCII faster, and the maps hold the comments.
      comments: false,
      minify: {
        compress: false,
        mangle: false,
        codegen: { removeWhitespace: false, asciiOnly: true },
      },
      // Our own lazy parts are required too, since Jest cannot run import() in CommonJS.
      dynamicImportInCjs: false,
      esModule: true,
      strict: true,
    },
  });
}

for (const folder of ['dist', COMPILED, DECLARATIONS]) {
  rmSync(folder, { recursive: true, force: true });
}
compile();
for (const { format, type } of FORMATS) {
  for (const entries of ENTRY_GROUPS) await bundle(entries, format);
  cpSync(DECLARATIONS, `dist/${format}`, { recursive: true });
  // Both builds use the .js extension, so each folder says which kind it holds.
  writeFileSync(`dist/${format}/package.json`, `${JSON.stringify({ type })}\n`);
}
await bundle(COMMAND, 'cjs');
