import { ContextIdFactory } from '@nestjs/core';

/**
 * The key under which Nest keeps a request's context id. Nest does not export the key, but
 * `getByRequest` reads it first. The batch scope tests fail when that changes.
 */
export const CONTEXT_ID: PropertyKey = firstKeyRead();

function firstKeyRead(): PropertyKey {
  const keys: PropertyKey[] = [];
  ContextIdFactory.getByRequest(new Proxy({}, { get: (_target, key) => keys.push(key) }));
  return keys[0] as PropertyKey;
}
