import { isRecord } from '../core/support/values.js';
import { SchemaSet } from './schemas/schema-set.js';

const MAX_SHARED = 8;
const REMEDY = 'Pass the result of withJsend(document, app).';

// Many suites start an app for each test, and all of those have the same document.
const shared = new Map<string, SchemaSet>();

/** The schemas of a copy of `document`. Equal documents share what has been compiled. */
export function readDocument(document: unknown): SchemaSet {
  const json = textOf(document);
  const schemas = shared.get(json) ?? new SchemaSet(json);
  // A map keeps its order, so the first key is the one that was used longest ago.
  shared.delete(json);
  shared.set(json, schemas);
  if (shared.size > MAX_SHARED) shared.delete(shared.keys().next().value as string);
  return schemas;
}

function textOf(document: unknown): string {
  if (!isRecord(document) || typeof document.openapi !== 'string' || !isRecord(document.paths)) {
    throw new TypeError(
      `watchContract needs an OpenAPI document, which has "openapi" and "paths". ${REMEDY}`,
    );
  }
  if (!/^3\.[012](\.|$)/.test(document.openapi)) {
    throw new TypeError(`watchContract reads OpenAPI 3.0, 3.1 and 3.2, not ${document.openapi}.`);
  }
  try {
    return JSON.stringify(document);
  } catch (cause) {
    throw new TypeError(`watchContract needs a document that JSON can carry. ${REMEDY}`, { cause });
  }
}
