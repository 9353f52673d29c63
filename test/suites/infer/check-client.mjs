// The last part of the way: from the document to a client program that is compiled and run.
import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { bin, writeJson } from '../../support/workspace.mjs';
import { runAsync } from './tools.mjs';

const EPOCH = '1970-01-01T00:00:00.000Z';

export async function checkClient({ directory, document, url }) {
  const folder = join(directory, 'client');
  cpSync(join(import.meta.dirname, 'client'), folder, { recursive: true });
  writeJson(join(folder, 'openapi.json'), document);
  writeJson(join(folder, 'package.json'), { type: 'module' });
  writeJson(join(folder, 'tsconfig.json'), {
    compilerOptions: { module: 'nodenext', strict: true, skipLibCheck: true, types: ['node'] },
  });

  // The generator is the checkout's, since it names an older TypeScript than the project has.
  await runAsync(folder, bin('openapi-typescript'), 'openapi.json', '-o', 'schema.ts');
  await runAsync(folder, bin('tsc', directory));
  assert.deepEqual(JSON.parse(await runAsync(folder, process.execPath, 'program.js', url)), [
    { total: 2, coat: 'tabby', bornAt: EPOCH, tricks: ['herd'] },
    'Tom',
    { limit: 2, resetsAt: EPOCH },
  ]);
}
