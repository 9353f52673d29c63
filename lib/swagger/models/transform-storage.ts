import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import {
  importStorage,
  STORAGE_FILE,
  type StorageModule,
  type TransformStorage,
} from '../../validation/neighbours/class-transformer.js';

let storage: TransformStorage | undefined;
let isImporting = true;

// class-transformer is optional and `withJsend` is synchronous, so the import starts at load time.
// In a bundle, only this import can find the package.
importStorage().then(
  (imported) => {
    storage = imported ?? storage;
    isImporting = false;
  },
  () => (isImporting = false),
);

/** Under ESM the import may still be pending. Then `require` loads the app's own copy. */
export function transformStorage(): TransformStorage | undefined {
  if (isImporting) storage ??= requireFrom(process.argv[1] ?? '.') ?? requireFrom('package.json');
  return storage;
}

function requireFrom(origin: string): TransformStorage | undefined {
  try {
    return (createRequire(resolve(origin))(STORAGE_FILE) as StorageModule).defaultMetadataStorage;
  } catch {
    return undefined;
  }
}
