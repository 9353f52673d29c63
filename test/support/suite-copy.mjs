// A copy of the checkout for a suite that needs more packages than `npm ci` installs.
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { copyFromCheckout, createWorkspace, root } from './workspace.mjs';

const COPIED = ['lib', 'test', 'docs', 'README.md', 'jest.config.js', 'tsconfig.json'];

/**
 * Makes the copy, with the packages of test/suites/<suite>/packages.json, and gives its path.
 * In a `keptFolder` it outlasts the run, so that the next one need not install again.
 * `overrides` are npm's.
 */
export function copyForSuite(suite, keptFolder, overrides) {
  const dependencies = JSON.parse(
    readFileSync(join(root, 'test/suites', suite, 'packages.json'), 'utf8'),
  );
  // Several neighbours name older Nests, and all must share the checkout's.
  const options = { parent: keptFolder || undefined, ignorePeers: true };
  const directory = createWorkspace(`${suite}-suite`, { dependencies, overrides }, options);

  // What the copy's own node_modules lacks, Node finds one level up.
  const checkoutPackages = join(directory, '../node_modules');
  if (!existsSync(checkoutPackages)) symlinkSync(join(root, 'node_modules'), checkoutPackages);

  copyFromCheckout(directory, COPIED);
  return directory;
}
