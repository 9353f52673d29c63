// The command alone on TypeScript 5.0, which Nest's CLI and templates are too new for.
import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bin } from '../../support/workspace.mjs';
import { runAsync } from './tools.mjs';

export async function checkOldestTypeScript({ directory, out, install }) {
  // The command loads the TypeScript that is installed beside it.
  const oldest = install('typescript50');
  const file = join(directory, out);
  const expected = readFileSync(file, 'utf8');
  rmSync(file);
  await runAsync(directory, bin('nestjs-jsend', oldest), 'infer');
  assert.equal(readFileSync(file, 'utf8'), expected);
  await runAsync(oldest, bin('tsc', oldest), '--noEmit', '--strict', '--lib', 'es5', file);
}
