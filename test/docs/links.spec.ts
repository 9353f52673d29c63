import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from '../support/typescript.js';
import { readManual } from './manual.js';

const proseOf = (file) => readFileSync(file, 'utf8').replace(/^```[^]*?^```/gm, '');

const relativeLinksOf = (file) =>
  [...proseOf(file).matchAll(/`[^`]*`|\]\(([^)\s]+)\)/g)]
    .map(([, link]) => link)
    .filter((link) => link && !/^[a-z]+:/.test(link));

/** The anchors that GitHub makes from a page's headings. */
const anchorsOf = (file) =>
  [...proseOf(file).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

function isBroken(link, from) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(from), path) : from;
  return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
}

it.each(readManual().map(({ path }) => path))('%s has no broken link', (path) => {
  const file = join(root, path);
  expect(relativeLinksOf(file).filter((link) => isBroken(link, file))).toEqual([]);
});

it('tells a broken link from a sound one', () => {
  const from = join(root, 'docs/results.md');
  const broken = ['nowhere.md', '#nowhere', 'client.md#nowhere'];
  const links = [
    ...broken,
    '../LICENSE',
    '#opting-out',
    'batch/client.md#from-the-servers-classes',
  ];
  expect(links.filter((link) => isBroken(link, from))).toEqual(broken);
  expect(relativeLinksOf(from)).toContain('adopting.md');
});
