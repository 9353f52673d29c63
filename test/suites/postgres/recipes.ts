import { basename } from 'node:path';
import { readPage, writeExamples } from '../../docs/manual.js';

export const page = readPage('docs/batch/transactions.md');
// Specs run at once, and each writes these files.
export const recipeFiles = writeExamples(page, `postgres-${process.env.JEST_WORKER_ID}`);

/** The exports of the page's block of that name, so that the suite runs what users copy. */
export const recipe = (name) =>
  jest.requireActual(recipeFiles.find((file) => basename(file) === name));
