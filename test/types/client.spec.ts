import { join } from 'node:path';
import { typeErrors } from '../support/typescript.js';

jest.setTimeout(120_000);

it('types documented actions, their fails and explicit batches, and refuses wrong uses', () => {
  expect(
    typeErrors(['actions-of.types.ts', 'batch.types.ts'].map((name) => join(__dirname, name))),
  ).toBe('');
});
