// Throwaway apps outside the checkout, which get the package the way its users do.
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

export const root = resolve(import.meta.dirname, '../..');
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

export const scratch = mkdtempSync(join(tmpdir(), 'nestjs-jsend-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** Gives the command's output, and shows it if the command fails. */
export function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, {
      cwd,
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 2 ** 26,
    });
  } catch (error) {
    error.message += error.stdout ?? '';
    throw error;
  }
}

export const bin = (name, directory = root) => join(directory, 'node_modules/.bin', name);

/** Builds and packs the checkout. */
export function pack() {
  const output = run(root, 'npm', 'pack', '--json', '--silent', '--pack-destination', scratch);
  const [{ filename, files }] = JSON.parse(output);
  return { tarball: join(scratch, filename), files: files.map(({ path }) => path) };
}

export function writeJson(path, value) {
  writeFileSync(path, JSON.stringify(value, null, 2));
}

/**
 * Installs a package.json in a folder of `parent`, unless an earlier run has, and gives the folder.
 * `ignorePeers` is for packages that name older peers than they work with.
 */
export function createWorkspace(name, packageJson, { parent = scratch, ignorePeers } = {}) {
  const directory = resolve(parent, name.replace(/\W+/g, '-'));
  const record = join(directory, 'node_modules/.installed.json');
  const wanted = JSON.stringify(packageJson);
  if (existsSync(record) && readFileSync(record, 'utf8') === wanted) return directory;

  mkdirSync(directory, { recursive: true });
  writeJson(join(directory, 'package.json'), { private: true, ...packageJson });
  const flags = ['--prefer-offline', '--no-audit', '--no-fund'];
  run(directory, 'npm', 'install', ...flags, ...(ignorePeers ? ['--legacy-peer-deps'] : []));
  writeFileSync(record, wanted);
  return directory;
}

/** Puts these paths of the checkout in `directory`, in place of an earlier copy. */
export function copyFromCheckout(directory, paths) {
  for (const path of paths) {
    rmSync(join(directory, path), { recursive: true, force: true });
    cpSync(join(root, path), join(directory, path), { recursive: true });
  }
}

/** These packages at the versions that the checkout uses. */
export const asInCheckout = (...names) =>
  Object.fromEntries(names.map((name) => [name, manifest.devDependencies[name]]));

/** Nest itself at one major version, with the given platforms. */
export function nest(major, ...platforms) {
  const names = ['common', 'core', ...platforms.map((platform) => `platform-${platform}`)];
  return {
    ...Object.fromEntries(names.map((name) => [`@nestjs/${name}`, `^${major}`])),
    ...asInCheckout('reflect-metadata', 'rxjs'),
  };
}
