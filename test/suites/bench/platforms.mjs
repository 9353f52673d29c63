import { cpSync, existsSync, readdirSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '../../support/compile.mjs';
import {
  asInCheckout,
  bin,
  createWorkspace,
  nest,
  root,
  run,
  scratch,
} from '../../support/workspace.mjs';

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
  return install(`nest-${major}`, dependencies, folder);
}

function compileApps(directory) {
  const sources = join(import.meta.dirname, 'app');
  for (const file of readdirSync(sources)) compile(join(sources, file), directory);
}

/** The files of a commit, with the checkout's packages to build them. */
function checkOut(commit) {
  const directory = join(scratch, commit);
  const archive = `${directory}.tar`;
  mkdirSync(directory);
  run(root, 'git', 'archive', '--output', archive, commit);
  run(directory, 'tar', '-xf', archive);
  symlinkSync(join(root, 'node_modules'), join(directory, 'node_modules'));
  return directory;
}

/** The package as it is published, by that revision's own script. */
function build(commit) {
  const source = commit ? checkOut(commit) : root;
  const directory = join(scratch, `package-${commit ?? 'now'}`);
  run(source, process.execPath, 'scripts/build.mjs');
  cpSync(join(source, 'dist'), join(directory, 'dist'), { recursive: true });
  cpSync(join(source, 'package.json'), join(directory, 'package.json'));
  return directory;
}

const builds = new Map();

/** Puts the apps in `cwd`, with the package of a commit or else of the working tree. */
function installApps(cwd, { commit, keepBuild }) {
  compileApps(cwd);
  const directory = join(cwd, 'node_modules/nestjs-jsend');
  if (keepBuild && existsSync(directory)) return;
  if (!builds.has(commit)) builds.set(commit, build(commit));
  rmSync(directory, { recursive: true, force: true });
  cpSync(builds.get(commit), directory, { recursive: true });
}

/** Makes a platform ready to start servers on. */
export function prepare(name, { folder, keepBuild, earlierCommit }) {
  const { major, nodeMajor } = platforms[name];
  const cwd = installNest(major, folder);
  installApps(cwd, { keepBuild });
  // In a folder below, so that both revisions load the same Nest. A commit's build never goes stale.
  const earlierCwd = earlierCommit && join(cwd, earlierCommit);
  if (earlierCwd) installApps(earlierCwd, { commit: earlierCommit, keepBuild: true });
  const node = nodeMajor
    ? bin('node', install(`node-${nodeMajor}`, { node: `^${nodeMajor}` }, folder))
    : process.execPath;
  return {
    ...platforms[name],
    name,
    cwd,
    earlierCwd,
    node,
    version: run(cwd, node, '--version').trim(),
  };
}
