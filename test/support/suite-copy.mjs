// A copy of the checkout for a suite that needs more packages than `npm ci` installs.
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
import { root, run, writeJson } from './workspace.mjs';

const COPIED = ['lib', 'test', 'docs', 'README.md', 'jest.config.js', 'tsconfig.json'];

function temporaryFolder(suite) {
  const folder = mkdtempSync(join(tmpdir(), `nestjs-jsend-${suite}-`));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Peers are left out: several neighbours name older Nests, and all must share the checkout's. */
function install(directory, packages) {
  const record = join(directory, 'node_modules/.installed.json');
  if (existsSync(record) && JSON.parse(readFileSync(record, 'utf8')) === packages) return;

  writeJson(join(directory, 'package.json'), { private: true, dependencies: JSON.parse(packages) });
  const flags = ['--legacy-peer-deps', '--prefer-offline', '--no-audit', '--no-fund'];
  run(directory, 'npm', 'install', ...flags);
  writeJson(record, packages);
}

/**
 * Makes the copy, with the packages of test/<suite>/packages.json, and gives its path.
 * In a `keptFolder` it outlasts the run, so that the next one need not install again.
 */
export function copyForSuite(suite, keptFolder) {
  const folder = resolve(keptFolder || temporaryFolder(suite));
  const directory = join(folder, `${suite}-suite`);
  mkdirSync(directory, { recursive: true });
  install(directory, readFileSync(join(root, 'test', suite, 'packages.json'), 'utf8'));

  // What the copy's own node_modules lacks, Node finds one level up.
  const checkoutPackages = join(folder, 'node_modules');
  if (!existsSync(checkoutPackages)) symlinkSync(join(root, 'node_modules'), checkoutPackages);

  for (const path of COPIED) {
    rmSync(join(directory, path), { recursive: true, force: true });
    cpSync(join(root, path), join(directory, path), { recursive: true });
  }
  return directory;
}
