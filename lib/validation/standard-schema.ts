import { isObject } from '../core/support/values.js';
import type { FieldIssue } from './field-map.js';
import { withoutReceivedValue } from './neighbours/valibot.js';

/** One problem that a Standard Schema found. */
export interface StandardSchemaIssue {
  /** What is wrong. */
  readonly message: string;
  /** Where in the value it is. */
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** What a Standard Schema says of a value. */
export type StandardSchemaResult =
  | { readonly value: unknown; readonly issues?: undefined }
  | { readonly issues: readonly StandardSchemaIssue[] };

/** A schema of any library that implements Standard Schema, such as zod or valibot. */
export interface StandardSchema {
  /** The interface that those libraries share. */
  readonly '~standard': {
    readonly validate: (value: unknown) => StandardSchemaResult | Promise<StandardSchemaResult>;
  };
}

export function isStandardSchema(value: unknown): value is StandardSchema {
  const standard: unknown = (value as Partial<StandardSchema> | undefined)?.['~standard'];
  return isObject(standard) && typeof standard.validate === 'function';
}

export function* schemaIssues(issues: readonly StandardSchemaIssue[]): Generator<FieldIssue> {
  for (const issue of issues) {
    const path = (issue.path ?? []).map((step) => (typeof step === 'object' ? step.key : step));
    yield { path, message: withoutReceivedValue(issue) };
  }
}
