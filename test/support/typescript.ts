import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const root = resolve(__dirname, '../..');

/** Writes files under the ignored build folder, from where they find the project's packages. */
export function writeScratchFiles(folder, files) {
  const directory = join(root, 'build', folder);
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory, { recursive: true });
  return Object.entries(files).map(([name, text]) => {
    writeFileSync(join(directory, name), text);
    return join(directory, name);
  });
}

/**
 * What the compiler says of these files, under the project's own strict settings. It has a process
 * of its own, because it is slower in Jest's sandbox.
 */
export function typeErrors(files) {
  const script = join(__dirname, 'type-errors.mjs');
  return execFileSync(process.execPath, [script, ...files], { cwd: root, encoding: 'utf8' });
}

/** What openapi-typescript makes of a document. */
export function generateTypes(document, ...flags) {
  const cli = join(root, 'node_modules/openapi-typescript/bin/cli.js');
  const input = JSON.stringify(document);
  return execFileSync(process.execPath, [cli, ...flags], { input, encoding: 'utf8' });
}
