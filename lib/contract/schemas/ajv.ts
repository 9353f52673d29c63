import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Ajv2020 } from 'ajv/dist/2020.js';
import { framesOf } from '../stack.js';

let loaded: typeof Ajv2020 | undefined;

/** An Ajv for JSON Schema 2020-12. Throws if Ajv 8 is not installed. */
export function createAjv(needsUnevaluated: boolean): Ajv2020 {
  loaded ??= load();
  const ajv = new loaded({
    // Compiling the meta-schema, and optimising, would cost more than all the checks of a suite.
    meta: false,
    validateSchema: false,
    inlineRefs: false,
    code: { optimize: false, regExp: Object.assign(toRegExp, { code: 'toRegExp' }) },
    strict: false,
    logger: false,
    messages: false,
    ownProperties: true,
    // In floating point, 19.99 is no multiple of 0.01.
    multipleOfPrecision: 6,
  });
  // To track evaluated keys, Ajv tries every alternative, which explodes in a recursive union.
  ajv.opts.unevaluated = needsUnevaluated;
  return ajv;
}

/**
 * An import would fail with Node's own error, and `watchContract` cannot wait for `import()`. Ajv is
 * looked for from this package and then from the app, since a monorepo may have hoisted Ajv 6.
 */
function load(): typeof Ajv2020 {
  // Only the stack names this file in both builds.
  const ownFile = framesOf(new Error())[0]?.file;
  let cause: unknown;
  for (const from of [ownFile ?? [], join(process.cwd(), 'package.json')].flat()) {
    try {
      // Ajv 6 has no such file.
      return (createRequire(from)('ajv/dist/2020.js') as { default: typeof Ajv2020 }).default;
    } catch (error) {
      cause ??= error;
    }
  }
  throw new Error(
    'watchContract needs Ajv 8, but Ajv is missing or older. Run "npm install --save-dev ajv@8".',
    { cause },
  );
}

/** Many patterns are written without the `u` flag, which refuses an escape such as `\_`. */
export function toRegExp(pattern: string, flags: string): RegExp {
  try {
    return new RegExp(pattern, flags);
  } catch {
    return new RegExp(pattern);
  }
}
