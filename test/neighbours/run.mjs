// Runs the specs of this folder beside the packages of packages.json, in a copy outside the checkout.
// Arguments go to Jest: `npm run test:neighbours -- zod` runs one spec.
// NEIGHBOURS_DIR names a folder to keep, so that the next run need not install again.
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { bin, root, run, writeJson } from '../support/workspace.mjs';

const COPIED = ['lib', 'test', 'docs', 'README.md', 'jest.config.js', 'tsconfig.json'];

function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'nestjs-jsend-neighbours-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Peers are left out: several neighbours name older Nests, and all must share the checkout's. */
function install(directory) {
  const packages = readFileSync(join(import.meta.dirname, 'packages.json'), 'utf8');
  const record = join(directory, 'node_modules/.installed.json');
  if (existsSync(record) && JSON.parse(readFileSync(record, 'utf8')) === packages) return;

  writeJson(join(directory, 'package.json'), { private: true, dependencies: JSON.parse(packages) });
  const flags = ['--legacy-peer-deps', '--prefer-offline', '--no-audit', '--no-fund'];
  run(directory, 'npm', 'install', ...flags);
  writeJson(record, packages);
}

const folder = resolve(process.env.NEIGHBOURS_DIR || temporaryFolder());
const directory = join(folder, 'neighbours-suite');
mkdirSync(directory, { recursive: true });
install(directory);

// What the copy's own node_modules lacks, Node finds one level up.
const checkoutPackages = join(folder, 'node_modules');
if (!existsSync(checkoutPackages)) symlinkSync(join(root, 'node_modules'), checkoutPackages);

for (const path of COPIED) {
  rmSync(join(directory, path), { recursive: true, force: true });
  cpSync(join(root, path), join(directory, path), { recursive: true });
}

const jestArguments = ['--config', 'test/neighbours/jest.config.js', ...process.argv.slice(2)];
const { status } = spawnSync(bin('jest'), jestArguments, { cwd: directory, stdio: 'inherit' });
process.exitCode = status ?? 1;
