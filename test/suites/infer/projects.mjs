// Lays the app out as `nest new` does, or as `nest generate app` and `nest generate library` do.
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { writeJson } from '../../support/workspace.mjs';

const APP = 'apps/api';
const LIBRARY = 'libs/shared';
const EXCLUDE = ['node_modules', 'test', 'dist', '**/*spec.ts'];

const COMMON_OPTIONS = {
  module: 'nodenext',
  moduleResolution: 'nodenext',
  resolvePackageJsonExports: true,
  esModuleInterop: true,
  isolatedModules: true,
  declaration: true,
  removeComments: true,
  emitDecoratorMetadata: true,
  experimentalDecorators: true,
  allowSyntheticDefaultImports: true,
  target: 'ES2023',
  sourceMap: true,
  outDir: './dist',
  incremental: true,
  skipLibCheck: true,
};

/** What the templates of each Nest differ in. */
const TEMPLATES = {
  nest12: {
    options: { rootDir: '.', types: ['node'], strict: true, strictPropertyInitialization: false },
    build: { compilerOptions: { rootDir: './src' }, include: ['src'] },
    workspace: { files: [], references: [{ path: `./${APP}/tsconfig.app.json` }] },
    member: { rootDir: '../..' },
  },
  nest11: {
    options: { baseUrl: './', strictNullChecks: true, noImplicitAny: false },
  },
};

/** Writes the project in a folder of its install, and tells where its parts are. */
export function writeProject(name, variant, installed) {
  const directory = join(installed, 'projects', name);
  const source = variant.monorepo ? `${APP}/src` : 'src';
  rmSync(directory, { recursive: true, force: true });
  for (const folder of variant.database ? ['app', 'database'] : ['app'])
    cpSync(join(import.meta.dirname, folder), join(directory, source), { recursive: true });
  // A bundler leaves out only the packages that it finds in the project's own node_modules.
  symlinkSync(join(installed, 'node_modules'), join(directory, 'node_modules'));

  if (variant.monorepo) moveSharedToLibrary(directory);
  // The CommonJS template writes no extensions, and Nest's webpack could not resolve them.
  if (!variant.esm) editSources(directory, (text) => text.replace(/(from '\..*)\.js'/g, "$1'"));

  const files = {
    'package.json': { name, private: true, ...(variant.esm && { type: 'module' }) },
    ...(variant.monorepo ? monorepoFiles(variant) : standardFiles(variant)),
  };
  for (const [path, value] of Object.entries(files)) writeJson(join(directory, path), value);

  const out = `${source}/jsend-metadata.ts`;
  return {
    directory,
    source,
    out,
    inferFlags: variant.monorepo ? ['--project', `${APP}/tsconfig.app.json`, '--out', out] : [],
    main: variant.monorepo ? `dist/${APP}/main.js` : 'dist/main.js',
  };
}

function moveSharedToLibrary(directory) {
  mkdirSync(join(directory, LIBRARY), { recursive: true });
  renameSync(join(directory, APP, 'src/shared'), join(directory, LIBRARY, 'src'));
  editSources(directory, (text) => text.replace(/'\.+\/shared\/index\.js'/g, "'@app/shared'"));
}

function editSources(directory, edit) {
  for (const entry of readdirSync(directory, { withFileTypes: true })) {
    const path = join(directory, entry.name);
    if (entry.isDirectory()) editSources(path, edit);
    else if (path.endsWith('.ts')) writeFileSync(path, edit(readFileSync(path, 'utf8')));
  }
}

function cliOptions({ builder, plugin }) {
  return {
    deleteOutDir: true,
    builder,
    // These two only strip the types, and the generated file must pass the compiler too.
    ...(['swc', 'rspack'].includes(builder) && { typeCheck: true }),
    ...(plugin && { plugins: ['@nestjs/swagger'] }),
  };
}

function standardFiles(variant) {
  const { options, build } = TEMPLATES[variant.install];
  return {
    'nest-cli.json': { sourceRoot: 'src', compilerOptions: cliOptions(variant) },
    'tsconfig.json': { compilerOptions: { ...COMMON_OPTIONS, ...options } },
    'tsconfig.build.json': { extends: './tsconfig.json', ...build, exclude: EXCLUDE },
  };
}

function monorepoFiles(variant) {
  const { options, workspace, member } = TEMPLATES[variant.install];
  const paths = {
    '@app/shared': [`./${LIBRARY}/src${variant.esm ? '/index.ts' : ''}`],
    '@app/shared/*': [`./${LIBRARY}/src/*`],
  };
  const project = (type, root, entryFile, tsconfig) => ({
    type,
    root,
    entryFile,
    sourceRoot: `${root}/src`,
    compilerOptions: { tsConfigPath: `${root}/${tsconfig}` },
  });
  const tsconfig = (root, declaration) => ({
    extends: '../../tsconfig.json',
    compilerOptions: { declaration, ...member, outDir: `../../dist/${root}` },
    include: ['src/**/*'],
    exclude: EXCLUDE,
  });
  const api = project('application', APP, 'main', 'tsconfig.app.json');
  return {
    'nest-cli.json': {
      monorepo: true,
      root: APP,
      sourceRoot: api.sourceRoot,
      compilerOptions: { ...cliOptions(variant), ...api.compilerOptions },
      projects: { api, shared: project('library', LIBRARY, 'index', 'tsconfig.lib.json') },
    },
    'tsconfig.json': { compilerOptions: { ...COMMON_OPTIONS, ...options, paths }, ...workspace },
    [`${APP}/tsconfig.app.json`]: tsconfig(APP, false),
    [`${LIBRARY}/tsconfig.lib.json`]: tsconfig(LIBRARY, true),
  };
}
