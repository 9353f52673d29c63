import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '../support/compile.mjs';
import {
  asInCheckout,
  bin,
  createWorkspace,
  nest,
  root,
  run,
  scratch,
} from '../support/workspace.mjs';

const PEERS = {
  '@trpc/server': '11.25.2',
  '@orpc/server': '1.16.1',
  jayson: '5.0.0',
  fastify: '^5',
};

/** The peers run, and the targets hold, on this one. */
export const MAIN = '12-fastify';

export const platforms = {
  [MAIN]: { major: 12, adapter: 'fastify', title: 'Nest 12, Fastify' },
  '12-express': { major: 12, adapter: 'express', title: 'Nest 12, Express' },
  '11-fastify': { major: 11, adapter: 'fastify', title: 'Nest 11, Fastify' },
  '11-express': { major: 11, adapter: 'express', title: 'Nest 11, Express' },
  node24: { major: 12, adapter: 'fastify', nodeMajor: 24, title: 'Nest 12, Fastify, Node 24' },
};

const install = (name, dependencies, parent) => createWorkspace(name, { dependencies }, { parent });

function installNest(major, folder) {
  const dependencies = {
    ...nest(major, 'express', 'fastify'),
    ...asInCheckout('@nestjs/jwt', 'class-validator', 'class-transformer', 'zod'),
    ...(major === platforms[MAIN].major && PEERS),
  };
  const directory = install(`nest-${major}`, dependencies, folder);
  const sources = join(import.meta.dirname, 'app');
  for (const file of readdirSync(sources)) compile(join(sources, file), directory);
  return directory;
}

let built;

/** Only what the servers load, the CommonJS build, and without a type check: tuning repeats this. */
function build() {
  const directory = join(scratch, 'package');
  const flags = ['--module', 'commonjs', '--noCheck', '--declaration', 'false'];
  run(
    root,
    bin('tsc'),
    '-p',
    'tsconfig.build.json',
    ...flags,
    '--outDir',
    join(directory, 'dist/cjs'),
  );
  cpSync(join(root, 'package.json'), join(directory, 'package.json'));
  return directory;
}

function refreshPackage(cwd, keepBuild) {
  const directory = join(cwd, 'node_modules/nestjs-jsend');
  if (keepBuild && existsSync(directory)) return;
  built ??= build();
  rmSync(directory, { recursive: true, force: true });
  cpSync(built, directory, { recursive: true });
}

/** Makes a platform ready to start servers on. */
export function prepare(name, { folder, keepBuild }) {
  const { major, nodeMajor } = platforms[name];
  const cwd = installNest(major, folder);
  refreshPackage(cwd, keepBuild);
  const node = nodeMajor
    ? bin('node', install(`node-${nodeMajor}`, { node: `^${nodeMajor}` }, folder))
    : process.execPath;
  return { ...platforms[name], name, cwd, node, version: run(cwd, node, '--version').trim() };
}
