import { join } from 'node:path';
import { typeErrors } from '../../support/typescript.js';

jest.setTimeout(120_000);

it('accepts right uses of the public types, and refuses wrong ones', () => {
  expect(
    typeErrors(
      [
        '../../client/types/client.types.ts',
        '../../legacy/types/legacy.types.ts',
        'server.types.ts',
      ].map((name) => join(__dirname, name)),
    ),
  ).toBe('');
});
