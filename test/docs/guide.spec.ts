// Follows the guide from what `nest new` writes. Each step is compiled, and must answer as it shows.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from '../infer/command.js';
import { withApp } from '../support/app.js';
import { root, typeErrors } from '../support/typescript.js';
import { infer, runFrontEnd, writeSchema } from './front-end.js';
import { blocksOf, expectResponses } from './manual.js';

jest.setTimeout(120_000);

const text = readFileSync(join(root, 'docs/guide.md'), 'utf8');
const folder = join(root, 'build/guide');
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });

const [, ...options] = /^npx @nestjs\/cli .*/m.exec(text)[0].split(' ').slice(1);
const nest = join(root, 'node_modules/.bin/nest');
execFileSync(nest, [...options, '--skip-install', '--skip-git'], { cwd: folder, stdio: 'pipe' });

const pathOf = (block) => /^ ?\/\/ (\S+\.ts)\n/.exec(block)[1];

/** Empty lines part a diff's changes. The old text of each change must occur once in the file. */
function applyDiff(code, diff) {
  for (const change of diff.slice(diff.indexOf('\n') + 1).split(/(?<=\n)\n/)) {
    const without = (sign) =>
      change.replace(new RegExp(`^[${sign}].*\n`, 'gm'), '').replace(/^./gm, '');
    const parts = code.split(without('+'));
    if (parts.length !== 2) throw new Error(`This change does not fit its file:\n${change}`);
    code = parts.join(without('-'));
  }
  return code;
}

const steps = text
  .split(/^## /m)
  .slice(1)
  .map((section, index) => {
    const directory = join(folder, `step-${index + 1}`);
    const before = join(folder, index === 0 ? 'blog' : `step-${index}`);
    for (const part of ['src', 'test']) {
      cpSync(join(before, part), join(directory, part), { recursive: true });
    }
    if (section.includes('\nnpx nestjs-jsend infer\n')) infer(directory);
    const read = (path) => readFileSync(join(directory, path), 'utf8');
    const sources = Object.fromEntries([
      ...blocksOf(section, 'ts').map((code) => [pathOf(code), code]),
      ...blocksOf(section, 'diff').map((diff) => [
        pathOf(diff),
        applyDiff(read(pathOf(diff)), diff),
      ]),
    ]);
    writeFiles(directory, sources);
    // `nest new` writes an ES module, whose main.ts has a top-level await.
    writeFiles(directory, { 'package.json': '{ "type": "module" }' });
    return {
      title: section.split('\n')[0],
      directory,
      files: Object.keys(sources).map((path) => join(directory, path)),
      http: blocksOf(section, 'http'),
      printed: blocksOf(section, 'text'),
    };
  });

it('compiles the files of each step, and runs the typed client', async () => {
  expect(steps).toHaveLength(7);
  const { directory, printed } = steps[4];
  const { AppModule } = jest.requireActual(join(directory, 'src/app.module.ts'));
  const { createOpenApi } = jest.requireActual(join(directory, 'src/openapi.ts'));
  const client = join(directory, 'client/main.ts');
  await withApp('express', { jsend: false, imports: [AppModule] }, async ({ app, url }) => {
    writeSchema(client, createOpenApi(app));
    expect([await runFrontEnd(client, url)]).toEqual(printed);
  });
  expect(typeErrors(steps.flatMap(({ files }) => files))).toBe('');
});

it.each(steps.filter(({ http }) => http.length > 0))('answers as shown: $title', (step) =>
  expectResponses(join(step.directory, 'src/app.module.ts'), step.http),
);

describe("the guide's own test, on the finished app", () => {
  jest.requireActual(join(steps.at(-1).directory, 'test/app.e2e-spec.ts'));
});
