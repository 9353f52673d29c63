import { basename } from 'node:path';
import { readPage, writeExamples } from '../docs/manual.js';

describe("the manual's example", () => {
  const files = writeExamples(readPage('docs/testing.md'), 'contract-example');
  jest.requireActual(files.find((file) => basename(file) === 'contract.e2e-spec.ts'));
});
