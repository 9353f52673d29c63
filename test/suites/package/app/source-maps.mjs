import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';

const installed = dirname(createRequire(import.meta.url).resolve('nestjs-jsend/package.json'));

/** The source files that went into a format's bundles, once for each bundle that holds one. */
export function sourcesIn(format) {
  const folder = join(installed, 'dist', format);
  const maps = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.js.map'));
  return maps.flatMap((name) => {
    const { sources, sourcesContent } = JSON.parse(readFileSync(join(folder, name), 'utf8'));
    return sources.map((source, index) => ({
      path: relative(installed, join(folder, dirname(name), source)),
      text: sourcesContent[index],
    }));
  });
}
