import assert from 'node:assert/strict';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { asInCheckout, bin, createWorkspace, run, writeJson } from '../support/workspace.mjs';

const tool = (directory, name, ...args) => run(directory, bin(name, directory), ...args);

export function installFrontEnd(tarball) {
  const directory = createWorkspace('front-end', {
    type: 'module',
    dependencies: { 'nestjs-jsend': `file:${tarball}` },
    devDependencies: {
      orval: '^7',
      vite: '^7',
      ...asInCheckout('openapi-typescript', 'typescript'),
    },
    // Both generators name an older TypeScript.
    overrides: { typescript: '$typescript' },
    scarfSettings: { enabled: false },
  });
  assert.ok(!existsSync(join(directory, 'node_modules/@nestjs')), 'Nest was installed.');
  cpSync(join(import.meta.dirname, 'front-end'), directory, { recursive: true });
  return directory;
}

/** Each wrong call in the sources has a `@ts-expect-error`, which fails the check if the call compiles. */
export function compileAgainst(directory, documents) {
  for (const [name, document] of Object.entries(documents)) {
    writeJson(join(directory, `${name}.json`), document);
    tool(directory, 'openapi-typescript', `${name}.json`, '-o', `src/generated/${name}.ts`);
  }
  tool(directory, 'tsc');
}

export function checkOrval(directory, document) {
  const output = `orval/${document.openapi}.ts`;
  writeJson(join(directory, 'orval.json'), document);
  tool(directory, 'orval', '--input', 'orval.json', '--output', output, '--client', 'fetch');
  assert.match(readFileSync(join(directory, output), 'utf8'), /export interface JsendActions\b/);
  writeJson(join(directory, 'tsconfig.orval.json'), {
    extends: './tsconfig.json',
    include: [output],
  });
  tool(directory, 'tsc', '-p', 'tsconfig.orval.json');
}

/** Gives the folder of the bundles. */
export function buildFrontEnd(directory) {
  tool(directory, 'vite', 'build');
  return join(directory, 'dist');
}
