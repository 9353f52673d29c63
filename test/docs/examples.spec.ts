import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, typeErrors } from '../support/typescript.js';
import { expectShownResponses, isInstalled, readManual, writeExamples } from './manual.js';

jest.setTimeout(120_000);

// The code of these pages imports files that they do not show, so their own specs compile it.
const WITH_OWN_SPEC = [
  'docs/adopting.md',
  'docs/guide.md',
  'docs/client.md',
  'docs/batch/client.md',
];

// A page that imports a package which the checkout lacks is left to the suite that installs it.
const pages = readManual()
  .filter(({ packages }) => packages.every(isInstalled))
  .filter(({ path }) => !WITH_OWN_SPEC.includes(path));

it('leaves out no page for a package that no suite installs', () => {
  const ofSuites = ['neighbours', 'openapi', 'postgres'].flatMap((suite) =>
    Object.keys(
      JSON.parse(readFileSync(join(root, 'test/suites', suite, 'packages.json'), 'utf8')),
    ),
  );
  const imported = readManual().flatMap(({ packages }) => packages);
  expect(imported.filter((name) => !isInstalled(name) && !ofSuites.includes(name))).toEqual([]);
});

it("compiles the manual's examples, and every one of the README", () => {
  const [readme] = pages;
  expect(readme.path).toBe('README.md');
  expect(Object.keys(readme.sources)).toHaveLength(readme.blockCount);
  expect(typeErrors(pages.flatMap((page) => writeExamples(page)))).toBe('');
});

it.each(pages.filter(({ httpBlocks }) => httpBlocks.length > 0))(
  'gets the responses that $path shows',
  (page) => expectShownResponses(page),
);
