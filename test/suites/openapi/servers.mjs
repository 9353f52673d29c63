import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { startServer } from '../../support/server-process.mjs';
import { asInCheckout, bin, createWorkspace, nest, root, run } from '../../support/workspace.mjs';

const dist = join(root, 'dist');
const entry = join(root, 'build/main.js');

const packageFiles = () =>
  readdirSync(dist, { recursive: true }).map((path) => [path, statSync(join(dist, path)).mtimeMs]);

export function buildSample() {
  const before = packageFiles();
  rmSync(entry, { force: true });
  run(root, bin('nest'), 'build');
  assert.ok(existsSync(entry), 'nest build did not write build/main.js.');
  assert.deepEqual(packageFiles(), before);
}

export function startSample() {
  rmSync(entry);
  // A shell in between would not pass on the signal that stops the server.
  return startServer([bin('nest'), 'start', '--no-shell'], { cwd: root, env: { PORT: '0' } });
}

/** Gives the folder of the app. */
export function buildShop(tarball) {
  const directory = createWorkspace('shop', {
    type: 'module',
    dependencies: {
      'nestjs-jsend': `file:${tarball}`,
      'nestjs-zod': '^5',
      ...nest(12, 'express'),
      ...asInCheckout('@nestjs/cli', '@nestjs/swagger', '@types/node', 'typescript'),
      ...asInCheckout('class-transformer', 'class-validator', 'zod'),
    },
    // nestjs-zod names older Nests as peers.
    overrides: {
      'nestjs-zod': { '@nestjs/common': '$@nestjs/common', '@nestjs/swagger': '$@nestjs/swagger' },
    },
    scarfSettings: { enabled: false },
  });
  cpSync(join(import.meta.dirname, 'shop'), directory, { recursive: true });
  run(directory, bin('nest', directory), 'build');
  return directory;
}

/** Gives the path of a bundle in which every class has another name. */
export function bundleShop(directory) {
  const outfile = join(directory, 'bundle.mjs');
  buildSync({
    entryPoints: [join(directory, 'dist/main.js')],
    outfile,
    bundle: true,
    minify: true,
    platform: 'node',
    format: 'esm',
    banner: {
      js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);",
    },
    external: ['@nestjs/microservices', '@nestjs/websockets', '@fastify/static'],
    logLevel: 'error',
  });
  return outfile;
}
