import type { Type, ValidationError } from '@nestjs/common';
import { type FieldIssue, rootIssue } from './field-map.js';

const BUILT_IN_TYPES = new Set<unknown>([String, Boolean, Number, Array, Object, Buffer, Date]);

/** Whether a parameter's type could be a DTO. Interfaces and unions are reflected as `Object`. */
export function isDtoCandidate(type: unknown): type is Type {
  return typeof type === 'function' && !BUILT_IN_TYPES.has(type);
}

export function dtoIssues(errors: ValidationError[], hideDetails: boolean): Iterable<FieldIssue> {
  return hideDetails ? rootIssue('is invalid') : walk(errors, []);
}

/** The whole walk shares one `path` array, so that an error with no message costs no copy. */
function* walk(errors: ValidationError[], path: string[]): Generator<FieldIssue> {
  for (const { property, constraints = {}, children = [] } of errors) {
    // class-validator leaves `property` out when it refuses a value as a whole.
    if (property !== undefined) path.push(property);
    for (const message of Object.values(constraints)) yield { path: path.slice(), message };
    if (children.length > 0) yield* walk(children, path);
    if (property !== undefined) path.pop();
  }
}
