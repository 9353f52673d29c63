// Takes the place of extras.ts in an app that has none of the optional peers.
import * as assert from 'node:assert/strict';
import { existsSync } from 'node:fs';

export const extraProviders = [];

export function checkExtras(...unused: unknown[]) {
  void unused;
  for (const name of ['@nestjs/swagger', 'class-validator', 'class-transformer']) {
    assert.ok(!existsSync(`node_modules/${name}`), `${name} was installed`);
  }
}
