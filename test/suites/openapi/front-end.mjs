import assert from 'node:assert/strict';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startServer } from '../../support/server-process.mjs';
import { asInCheckout, bin, createWorkspace, run, writeJson } from '../../support/workspace.mjs';

export const tool = (directory, name, ...args) => run(directory, bin(name, directory), ...args);

export function installFrontEnd(tarball) {
  const directory = createWorkspace('front-end', {
    type: 'module',
    dependencies: { 'nestjs-jsend': `file:${tarball}` },
    devDependencies: {
      ...JSON.parse(readFileSync(join(import.meta.dirname, 'packages.json'), 'utf8')),
      ...asInCheckout('openapi-typescript', 'typescript'),
    },
    // The generators name an older TypeScript.
    overrides: { typescript: '$typescript' },
    scarfSettings: { enabled: false },
  });
  assert.ok(!existsSync(join(directory, 'node_modules/@nestjs')), 'Nest was installed.');
  cpSync(join(import.meta.dirname, 'front-end'), directory, { recursive: true });
  cpSync(join(import.meta.dirname, 'checks'), join(directory, 'checks'), { recursive: true });
  return directory;
}

/** Each wrong call in the sources has a `@ts-expect-error`, which fails the check if the call compiles. */
export function compileAgainst(directory, documents) {
  for (const [name, document] of Object.entries(documents)) {
    writeJson(join(directory, `${name}.json`), document);
    tool(directory, 'openapi-typescript', `${name}.json`, '-o', `checks/generated/${name}.ts`);
  }
  tool(directory, 'tsc', '-p', 'checks');
}

/** Gives the folder of the bundles. */
export function bundleChecks(directory) {
  tool(directory, 'vite', 'build', 'checks');
  return join(directory, 'checks/dist');
}

/** Types the React page by the sample's document, builds it, and serves it in front of the sample. */
export function servePage(directory, document, apiUrl) {
  writeJson(join(directory, 'openapi.json'), document);
  tool(directory, 'openapi-typescript', 'openapi.json', '-o', 'src/schema.ts');
  tool(directory, 'tsc');
  tool(directory, 'vite', 'build');
  return startServer([bin('vite', directory), 'preview', '--host', '127.0.0.1', '--port', '0'], {
    cwd: directory,
    env: { API_URL: apiUrl, NO_COLOR: '1' },
  });
}
