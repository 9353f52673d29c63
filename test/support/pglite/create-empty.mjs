// PGlite takes seconds to create a database, and each start of the sample needs a new one. So an
// empty one is created before the tests, and kept in Jest's cache.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

export default async function createEmpty(_globalConfig, { cacheDirectory }) {
  // Another version of PGlite gets another file.
  const code = readFileSync(createRequire(import.meta.url).resolve('@electric-sql/pglite'));
  const hash = createHash('sha256').update(code).digest('hex');
  const path = join(cacheDirectory, `pglite-${hash}.tar`);
  process.env.EMPTY_DATABASE = path;
  if (existsSync(path)) return;

  const { PGlite } = await import('@electric-sql/pglite');
  const database = await PGlite.create();
  const dump = await database.dumpDataDir('none');
  await database.close();

  // A run that is stopped must not leave half a file.
  const draft = `${path}.${process.pid}`;
  mkdirSync(cacheDirectory, { recursive: true });
  writeFileSync(draft, Buffer.from(await dump.arrayBuffer()));
  renameSync(draft, path);
}
