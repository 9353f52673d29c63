// Follows the guide from what `nest new` writes. Each step is compiled, and must answer as it shows.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, typeErrors } from '../support/typescript.js';
import { blocksOf, expectResponses } from './manual.js';

jest.setTimeout(120_000);

const text = readFileSync(join(root, 'docs/guide.md'), 'utf8');
const folder = join(root, 'build/guide');
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });

const [, ...options] = /^npx @nestjs\/cli .*/m.exec(text)[0].split(' ').slice(1);
const nest = join(root, 'node_modules/.bin/nest');
execFileSync(nest, [...options, '--skip-install', '--skip-git'], { cwd: folder, stdio: 'pipe' });

const steps = text
  .split(/^## /m)
  .slice(1)
  .map((section, index) => {
    const directory = join(folder, `step-${index + 1}`);
    const before = join(folder, index === 0 ? 'blog' : `step-${index}`);
    for (const part of ['src', 'test']) {
      cpSync(join(before, part), join(directory, part), { recursive: true });
    }
    const files = blocksOf(section, 'ts').map((code) => {
      const file = join(directory, /^\/\/ (\S+\.ts)\n/.exec(code)[1]);
      writeFileSync(file, code);
      return file;
    });
    return { title: section.split('\n')[0], directory, files, http: blocksOf(section, 'http') };
  });

it('compiles the files of each step', () => {
  expect(steps).toHaveLength(6);
  expect(typeErrors(steps.flatMap(({ files }) => files))).toBe('');
});

it.each(steps.filter(({ http }) => http.length > 0))('answers as shown: $title', (step) =>
  expectResponses(join(step.directory, 'src/app.module.ts'), step.http),
);

describe("the guide's own test, on the finished app", () => {
  jest.requireActual(join(steps.at(-1).directory, 'test/app.e2e-spec.ts'));
});
