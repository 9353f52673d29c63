import { basename } from 'node:path';
import { readPage, writeExamples } from '../../../docs/manual.js';

export const RECIPE_PAGES = ['docs/neighbours.md', 'docs/batch/recipes.md'];

/** Writes the block of the manual that starts with this file name, and gives its path. */
export function recipeFile(name, pages = RECIPE_PAGES) {
  const page = pages.map(readPage).find(({ sources }) => name in sources);
  if (!page) throw new Error(`No recipe starts with "// ${name}".`);
  const files = writeExamples(page, `recipes/${basename(expect.getState().testPath)}`);
  return files.find((file) => basename(file) === name);
}

export const loadRecipe = (name, pages) => jest.requireActual(recipeFile(name, pages));
