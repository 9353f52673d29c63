import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from '../support/typescript.js';

let built;

/** The command, built from the source. It has a process of its own, as TypeScript is slow in Jest. */
export function commandFile() {
  if (built) return built;
  built = join(root, `build/infer/command-${process.env.JEST_WORKER_ID}.cjs`);
  const options = ['--bundle', '--platform=node', '--packages=external', `--outfile=${built}`];
  const esbuild = join(root, 'node_modules/.bin/esbuild');
  const { status, stderr } = spawnSync(esbuild, [join(root, 'lib/infer/index.ts'), ...options]);
  if (status !== 0) throw new Error(String(stderr));
  return built;
}

export function runCommand(cwd, args, file = commandFile()) {
  return spawnSync(process.execPath, [file, ...args], { cwd, encoding: 'utf8' });
}

export function startCommand(cwd, args) {
  return spawn(process.execPath, [commandFile(), ...args], { cwd });
}

/** A project under the ignored build folder, from where it finds this project's packages. */
export function writeProject(name, files, config = {}) {
  const folder = join(root, 'build/infer', name);
  rmSync(folder, { recursive: true, force: true });
  const tsconfig = { extends: join(root, 'tsconfig.json'), include: ['src'], ...config };
  writeFiles(folder, { 'tsconfig.json': JSON.stringify(tsconfig), ...files });
  return folder;
}

export function writeFiles(folder, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

/** Runs the command in a project, and loads the file that it wrote. */
export function inferIn(folder) {
  const { status, stdout, stderr } = runCommand(folder, ['infer']);
  if (status !== 0) throw new Error(stderr);
  return { metadata: jest.requireActual(join(folder, 'src/jsend-metadata.ts')).default, stdout };
}

/** The same for one of the files in `apps`. */
export function inferApp(name, compilerOptions = {}) {
  const include = [join(__dirname, 'apps', `${name}.ts`)];
  return inferIn(writeProject(name, {}, { include, compilerOptions }));
}
