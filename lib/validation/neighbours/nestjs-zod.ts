// nestjs-zod 5: how to recognise its pipe and read the pipe's schema. Guarded by
// test/suites/neighbours/zod.spec.ts.
import { isObject } from '../../core/support/values.js';

/** The pipe is recognised by a field, since a bundler renames its class. */
export function isZodPipe(pipe: unknown): pipe is { schemaOrDto: unknown } {
  return isObject(pipe) && 'schemaOrDto' in pipe;
}

/** The schema or DTO class that a `ZodValidationPipe` was built with, if any. */
export function zodPipeArgumentOf(pipe: unknown): unknown {
  return isZodPipe(pipe) ? pipe.schemaOrDto : undefined;
}
