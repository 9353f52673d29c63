import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { WARNING_NAMES } from '../../lib/module/warning-names.js';
import { root } from '../support/typescript.js';

const page = readFileSync(join(root, 'docs/troubleshooting.md'), 'utf8');

/** The code spans in the first column of a section's table. */
function firstColumnOf(heading) {
  const [section] = page.split(`## ${heading}\n`)[1].split('\n## ');
  const cells = section.match(/^\|[^|]*/gm).join('');
  return [...cells.matchAll(/`([^`]+)`/g)].map(([, text]) => text);
}

it('has a row for each start-up warning', () =>
  expect(firstColumnOf('Start-up warnings').toSorted()).toEqual(WARNING_NAMES.toSorted()));

it('quotes start-up errors as the source has them', () => {
  const source = readdirSync(join(root, 'lib'), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => readFileSync(join(root, 'lib', name), 'utf8'))
    .join('');
  const quotes = firstColumnOf('Start-up errors');
  expect(quotes).not.toEqual([]);
  expect(quotes.filter((text) => !source.includes(text))).toEqual([]);
});
