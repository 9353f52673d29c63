import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { transformFileSync } from '@swc/core';
import { root, writeScratchFiles } from '../../../support/typescript.js';

function compileToModule(source, output) {
  const { code } = transformFileSync(source, {
    jsc: {
      target: 'es2022',
      parser: { syntax: 'typescript', decorators: true },
      transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
    },
  });
  mkdirSync(dirname(output), { recursive: true });
  writeFileSync(output.replace(/\.ts$/, '.js'), code);
}

/** Compiles this folder's app beside the library and the given recipes, and gives its folder. */
export function buildApp(recipes, folder = 'sentry') {
  // A package may import itself by name, which is how the app finds the library.
  const manifest = { name: 'nestjs-jsend', type: 'module', exports: './lib/index.js' };
  const files = writeScratchFiles(folder, { 'package.json': JSON.stringify(manifest) });
  const directory = dirname(files[0]);

  const own = ['instrument.ts', 'main.ts', '../support/endpoints.ts', '../../../support/async.ts'];
  for (const file of [...own.map((name) => join(__dirname, name)), ...recipes])
    compileToModule(file, join(directory, basename(file)));
  for (const name of readdirSync(join(root, 'lib'), { recursive: true }))
    if (name.endsWith('.ts'))
      compileToModule(join(root, 'lib', name), join(directory, 'lib', name));
  return directory;
}
