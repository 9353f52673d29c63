import { MAX_DEPTH } from './limits/limits.js';
import { ValidationPipeAccess } from './neighbours/nest-validation-pipe.js';
import { isParserOutput } from './plan/value-shapes.js';

/**
 * Removes the keys that Nest's pipe removes, such as `__proto__`, in place and at every level. A
 * schema passes an open value on as it is, and a later merge would make such a key a prototype.
 */
export function stripProtoKeys(value: unknown): void {
  // Most input has none of these keys, and looking costs far less than Nest's deletions.
  if (!isParserOutput(value, MAX_DEPTH)) ValidationPipeAccess.stripProtoKeys(value);
}
