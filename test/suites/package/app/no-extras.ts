// Takes the place of extras.ts in an app that has none of the optional peers.
import * as assert from 'node:assert/strict';
import { existsSync } from 'node:fs';

export const extraProviders = [];

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- main.ts passes what extras.ts needs
export function checkExtras(..._arguments: unknown[]) {
  for (const name of ['@nestjs/swagger', 'class-validator', 'class-transformer']) {
    assert.ok(!existsSync(`node_modules/${name}`), `${name} was installed`);
  }
}
