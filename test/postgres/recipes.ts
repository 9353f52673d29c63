import { basename } from 'node:path';
import { readPage, writeExamples } from '../docs/manual.js';

export const page = readPage('docs/transactions.md');
export const recipeFiles = writeExamples(page, 'postgres');

/** The exports of the page's block of that name, so that the suite runs what users copy. */
export const recipe = (name) =>
  jest.requireActual(recipeFiles.find((file) => basename(file) === name));
