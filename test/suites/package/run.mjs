// Checks the package as it is published: its contents, its types, and installs into fresh apps.
import assert from 'node:assert/strict';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import {
  asInCheckout,
  bin,
  createWorkspace,
  nest,
  pack,
  root,
  run,
  scratch,
  writeJson,
} from '../../support/workspace.mjs';

const MAX_CLIENT_BYTES = 4000;
const MAX_FILES_OF_CODE = 12;
const REQUIRE_IN_ESM =
  "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);";
// Optional packages that Nest loads only when an app uses them.
const ABSENT_PEERS = [
  '@nestjs/microservices',
  '@nestjs/websockets',
  '@fastify/static',
  '@fastify/view',
];
const WEBPACK = { webpack: '^5' };
const { tarball, files } = pack();

function step(name, check) {
  const detail = check();
  console.log(`ok  ${name}${typeof detail === 'number' ? `: ${detail}` : ''}`);
}

step('the tarball holds only the build and the docs', () =>
  assert.deepEqual(
    files.filter((path) => !/^(dist\/|docs\/|README\.md$|LICENSE$|package\.json$)/.test(path)),
    [],
  ),
);
step('each format has a few files of code, each with its source map', () => {
  for (const format of ['esm', 'cjs']) {
    const code = files.filter((path) => path.startsWith(`dist/${format}/`) && path.endsWith('.js'));
    assert.ok(code.length > 0 && code.length <= MAX_FILES_OF_CODE, code.join());
    // The bundler's own helpers have no source to lead to.
    const isOurs = (path) =>
      !/^.*\n?\/\/ \\0rolldown\/runtime/.test(readFileSync(join(root, path), 'utf8'));
    const unmapped = code.filter((path) => !files.includes(`${path}.map`));
    assert.deepEqual(unmapped.filter(isOurs), []);
  }
});
step('the CommonJS build is in strict mode, as its source is', () => {
  for (const path of files.filter((it) => /^dist\/cjs\/.*\.js$/.test(it))) {
    assert.match(readFileSync(join(root, path), 'utf8'), /^(#!.*\n)?"use strict";/, path);
  }
});
step('only its own entry point holds the database code', () => {
  const holders = files
    .filter((path) => /^dist\/.*\.js$/.test(path))
    .filter((path) =>
      /duplicate_value_error|database\/index\.js['"]/.test(readFileSync(join(root, path), 'utf8')),
    );
  assert.deepEqual(holders.sort(), ['dist/cjs/database/index.js', 'dist/esm/database/index.js']);
});
step('only its own entry point holds the contract code, or names Ajv', () => {
  const holders = files
    .filter((path) => /^dist\/.*\.js$/.test(path))
    .filter((path) =>
      /undocumented-key|['"]ajv|contract\/index\.js['"]/.test(
        readFileSync(join(root, path), 'utf8'),
      ),
    );
  assert.deepEqual(holders.sort(), ['dist/cjs/contract/index.js', 'dist/esm/contract/index.js']);
});
step('publint', () => run(root, bin('publint'), 'run', tarball, '--strict'));
step('Are the Types Wrong', () => run(root, bin('attw'), tarball));

function bundle(entry) {
  // Packages stay external, so that an import of one shows up below.
  const options = {
    bundle: true,
    minify: true,
    format: 'esm',
    packages: 'external',
    metafile: true,
    write: false,
  };
  const { outputFiles, metafile } = buildSync({
    ...options,
    entryPoints: [join(root, `dist/esm/${entry}/index.js`)],
  });
  assert.deepEqual(Object.values(metafile.outputs)[0].imports, []);
  return gzipSync(outputFiles[0].contents).length;
}
step('the matchers import nothing', () => {
  bundle('testing');
});
step('the client imports nothing; its bytes, minified and gzipped', () => {
  const bytes = bundle('client');
  assert.ok(bytes <= MAX_CLIENT_BYTES, `The client has ${bytes} bytes.`);
  return bytes;
});

const copy = (name, directory, as = name) =>
  copyFileSync(join(import.meta.dirname, 'app', name), join(directory, as));
const withPeers = (swagger) => ({
  '@nestjs/swagger': `^${swagger}`,
  'class-validator': '^0.14',
  'class-transformer': '^0.5',
});

function checkInstall({
  name,
  major,
  type = 'commonjs',
  source = tarball,
  peers,
  tools,
  compilerOptions,
  then,
}) {
  const dependencies = {
    'nestjs-jsend': source,
    ...nest(major, 'express', 'fastify'),
    ...asInCheckout('typescript', '@types/node'),
    ...peers,
    ...tools,
  };
  const directory = createWorkspace(name, {
    type,
    dependencies,
    scarfSettings: { enabled: false },
  });
  copy('main.ts', directory);
  copy(peers ? 'extras.ts' : 'no-extras.ts', directory, 'extras.ts');
  writeJson(join(directory, 'tsconfig.json'), {
    compilerOptions: {
      target: 'es2022',
      module: 'nodenext',
      strict: true,
      declaration: true,
      types: ['node'],
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      skipLibCheck: true,
      outDir: 'out',
      ...compilerOptions,
    },
    files: ['main.ts'],
  });
  run(directory, bin('tsc', directory));
  assert.equal(run(directory, process.execPath, 'out/main.js').trim(), 'checked');
  then?.(directory);
}

function checkOwnDeclarations(directory) {
  // Other packages' declarations may have faults, so only errors in ours count.
  const output = run(
    directory,
    'sh',
    '-c',
    `"${bin('tsc', directory)}" --noEmit --skipLibCheck false || true`,
  );
  assert.deepEqual(
    output.split('\n').filter((line) => line.startsWith('node_modules/nestjs-jsend/')),
    [],
  );
}

function checkEsmNeighbours(directory) {
  copy('both-builds.mjs', directory);
  run(directory, process.execPath, 'both-builds.mjs');
  copy('matchers.vitest.ts', directory, 'matchers.test.ts');
  run(
    directory,
    bin('tsc', directory),
    '--ignoreConfig',
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    'matchers.test.ts',
  );
  copy('contract.vitest.mjs', directory, 'contract.test.mjs');
  run(directory, bin('vitest', directory), 'run');
  copy('ajv-peer.mjs', directory);
  run(directory, process.execPath, 'ajv-peer.mjs');
}

function checkOwnBundles(directory) {
  for (const name of ['source-maps.mjs', 'one-copy.mjs', 'stack-traces.mjs']) copy(name, directory);
  run(directory, process.execPath, 'one-copy.mjs');
  run(directory, process.execPath, '--enable-source-maps', 'stack-traces.mjs');
}

/** Compiled by tsc first, because esbuild does not emit the types that Nest injects by. */
function checkBundle(directory) {
  copy('bundled.ts', directory);
  const config = { extends: './tsconfig.json', files: ['main.ts', 'bundled.ts'] };
  writeJson(join(directory, 'tsconfig.bundle.json'), config);
  run(directory, bin('tsc', directory), '--project', 'tsconfig.bundle.json');
  buildSync({
    absWorkingDir: directory,
    entryPoints: ['out/bundled.js'],
    outfile: 'bundle.mjs',
    bundle: true,
    minify: true,
    platform: 'node',
    format: 'esm',
    banner: { js: REQUIRE_IN_ESM },
    external: ABSENT_PEERS,
    logLevel: 'error',
  });
  assert.equal(run(directory, process.execPath, 'bundle.mjs').trim(), 'checked');
}

/** With no externals, so that webpack looks for each package that the code names. */
function checkWebpack(expected) {
  return (directory) => {
    for (const name of ['webpack.mjs', 'webpacked.cjs']) copy(name, directory);
    for (const format of ['esm', 'cjs']) {
      run(directory, process.execPath, 'webpack.mjs', format);
      // Away from node_modules, as a bundle is deployed.
      const alone = join(scratch, `webpacked-${format}.cjs`);
      copyFileSync(join(directory, `webpacked/${format}.cjs`), alone);
      assert.equal(run(scratch, process.execPath, alone).trim(), expected);
    }
  };
}

const installs = [
  {
    name: 'Nest 10, CommonJS',
    major: 10,
    peers: withPeers(8),
    tools: { typescript: '~5.1.6', '@types/node': '20.11.30' },
    compilerOptions: { module: 'commonjs' },
  },
  {
    name: 'Nest 11, CommonJS, and in webpack',
    major: 11,
    peers: withPeers(11),
    tools: WEBPACK,
    then: checkWebpack('started\nplanned'),
  },
  { name: 'Nest 12, CommonJS', major: 12, peers: withPeers(12) },
  {
    name: 'Nest 12, ESM, with Vitest, both builds, source maps and a minified bundle',
    major: 12,
    type: 'module',
    peers: withPeers(12),
    tools: { vitest: '^3.2', ajv: '^8', ajv6: 'npm:ajv@^6' },
    then: (directory) => {
      checkEsmNeighbours(directory);
      checkOwnBundles(directory);
      checkBundle(directory);
    },
  },
  {
    name: 'Nest 12, ESM, with no optional peer, and in webpack',
    major: 12,
    type: 'module',
    tools: WEBPACK,
    then: (directory) => {
      checkOwnDeclarations(directory);
      checkWebpack('started')(directory);
    },
  },
  // This installs the last commit, not the working tree.
  {
    name: 'Nest 11, from a git URL, with no optional peer',
    major: 11,
    source: `git+${pathToFileURL(root)}`,
  },
];
for (const install of installs) step(install.name, () => checkInstall(install));
