import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { WARNING_NAMES } from '../../lib/module/warning-names.js';
import { root } from '../support/typescript.js';

const pages = ['docs/troubleshooting.md', 'docs/batch/README.md'].map((path) =>
  readFileSync(join(root, path), 'utf8'),
);

/** The code spans in the first column of a section's table, on each page that has the section. */
function firstColumnOf(heading) {
  const sections = pages.map((page) => page.split(`## ${heading}\n`)[1]?.split('\n#')[0] ?? '');
  const cells = sections
    .join('\n')
    .match(/^\|[^|]*/gm)
    .join('');
  return [...cells.matchAll(/`([^`]+)`/g)].map(([, text]) => text);
}

it('has a row for each start-up warning', () =>
  expect(firstColumnOf('Start-up warnings').toSorted()).toEqual(WARNING_NAMES.toSorted()));

it.each(['Start-up errors', 'Other warnings and errors'])('quotes the source in %s', (heading) => {
  const source = readdirSync(join(root, 'lib'), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join(root, 'lib', name), 'utf8'))
    .join('');
  const quotes = firstColumnOf(heading);
  expect(quotes).not.toEqual([]);
  expect(quotes.filter((text) => !source.includes(text))).toEqual([]);
});
