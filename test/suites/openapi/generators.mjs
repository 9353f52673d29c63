// Other people's client generators, run on our documents. Their output goes to the front end's checks.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bin, root, run, writeJson } from '../../support/workspace.mjs';
import { tool } from './front-end.mjs';

// The older generator writes enums and unused imports, whatever the document.
const LENIENT = { erasableSyntaxOnly: false, noUnusedLocals: false, noUnusedParameters: false };

function compile(directory, include, compilerOptions) {
  const config = { extends: './tsconfig.json', include, compilerOptions };
  writeJson(join(directory, 'tsconfig.generated.json'), config);
  tool(directory, 'tsc', '-p', 'tsconfig.generated.json');
}

export function checkOrval(directory, document) {
  const output = `orval/${document.openapi}.ts`;
  writeJson(join(directory, 'orval.json'), document);
  tool(directory, 'orval', '--input', 'orval.json', '--output', output, '--client', 'fetch');
  assert.match(readFileSync(join(directory, output), 'utf8'), /export interface JsendActions\b/);
  compile(directory, [output]);
}

export function checkCodegen(directory, document) {
  writeJson(join(directory, 'codegen.json'), document);
  tool(directory, 'openapi', '--input', 'codegen.json', '--output', 'checks/generated/codegen');
  compile(directory, ['checks/codegen.ts'], LENIENT);
}

/** Runs the commands of the manual's page, and compiles its files beside their output. */
export function compileRecipes(directory, document) {
  const page = readFileSync(join(root, 'docs/generated-clients.md'), 'utf8');
  const folder = join(directory, 'checks/recipes');
  mkdirSync(folder, { recursive: true });
  writeJson(join(folder, 'openapi.json'), document);
  for (const [, command] of page.matchAll(/^npx (.*)$/gm)) {
    const [name, ...args] = command.split(' ');
    run(folder, bin(name, directory), ...args);
  }
  for (const [, name, code] of page.matchAll(/^```ts\n\/\/ (\S+)\n([^]*?)^```/gm))
    writeFileSync(join(folder, name), code);
  compile(directory, ['checks/recipes.ts']);
}
