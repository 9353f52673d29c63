// The steps from an app's source to a typed front end, as the guide and the README give them.
import { execFile, execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { inferIn, writeFiles } from '../infer/command.js';
import { generateTypes, root } from '../support/typescript.js';

/** Runs `infer` on the folder's `src`, and gives the metadata. */
export function infer(folder) {
  const tsconfig = { extends: join(root, 'tsconfig.json'), include: ['src'] };
  writeFiles(folder, { 'tsconfig.json': JSON.stringify(tsconfig) });
  return inferIn(folder).metadata;
}

/** Writes the document's types beside `file`, which is an ES module. */
export function writeSchema(file, document) {
  writeFiles(dirname(file), {
    'package.json': '{ "type": "module" }',
    'schema.ts': generateTypes(document),
  });
}

/** Runs `file` against the app at `url`, and gives what it prints. */
export async function runFrontEnd(file, url) {
  const esbuild = join(root, 'node_modules/.bin/esbuild');
  const code = execFileSync(esbuild, [file, '--bundle', '--format=esm'], { encoding: 'utf8' });
  const bundle = join(dirname(file), 'bundle.js');
  writeFileSync(bundle, code.replace('http://localhost:3000', url));
  return (await promisify(execFile)(process.execPath, [bundle])).stdout;
}
