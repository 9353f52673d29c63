import { JsendFailException } from '../core/exceptions/jsend.exception.js';
import { DATABASE_EXAMPLE } from '../core/hooks.js';
import { aName, checkOptions, type OptionRules, rule } from '../core/support/option-rules.js';
import { isRecord } from '../core/support/values.js';
import { JsendFieldException } from '../validation/field.exception.js';
import { fieldsOf } from './fields.js';
import { violationIn } from './unwrap.js';
import type { Violation, ViolationKind } from './violation.js';

/** Options of `databaseFails`. */
export interface DatabaseFailsOptions {
  /**
   * The field to send for the name of a column or a constraint, as in `{ author_id: 'authorId' }`.
   * A constraint wins over its columns. A column that is not listed is sent under its own name.
   */
  fields?: Readonly<Record<string, string>>;
}

interface Failure {
  readonly code: string;
  readonly message: string;
  /** Default: the module's `failStatus`. */
  readonly statusCode?: number;
  /** What a field map says of each field. Without it, `data` is the message. */
  readonly fieldMessage?: string;
}

const INVALID = { code: 'invalid_value_error', message: 'A value is invalid.' };
const FAILURES: Readonly<Record<ViolationKind, Failure>> = {
  duplicate: {
    code: 'duplicate_value_error',
    message: 'A value is already taken.',
    statusCode: 409,
    fieldMessage: 'is already taken',
  },
  missingReference: {
    code: 'missing_reference_error',
    message: 'A referenced record does not exist.',
    fieldMessage: 'refers to a record that does not exist',
  },
  stillReferenced: {
    code: 'still_referenced_error',
    message: 'The record is still in use.',
    statusCode: 409,
  },
  notFound: {
    code: 'record_not_found_error',
    message: 'The record was not found.',
    statusCode: 404,
  },
  tooLong: { ...INVALID, fieldMessage: 'is too long' },
  outOfRange: { ...INVALID, fieldMessage: 'is out of range' },
  invalid: { ...INVALID, fieldMessage: 'is invalid' },
};

const RULES: OptionRules<DatabaseFailsOptions> = {
  fields: rule(
    "an object with a field's name for each column or constraint",
    // A Map has no keys of its own, and would be taken for an empty object.
    (fields) =>
      isRecord(fields) &&
      !(Symbol.iterator in fields) &&
      Object.values(fields).every(aName.accepts),
  ),
};

/**
 * Makes a `mapException` function that sends a database's refusal, such as a duplicate key, as a
 * fail. It sends no value, SQL, table name or constraint name, and leaves any other error alone.
 */
export function databaseFails(
  options: DatabaseFailsOptions = {},
): (exception: unknown) => Error | undefined {
  checkOptions('databaseFails', options, RULES);
  // In a Map, a column named "constructor" finds nothing of Object's.
  const fieldByName = new Map(Object.entries(options.fields ?? {}));

  const failOf = (violation: Violation, cause?: unknown): Error => {
    const { fieldMessage, ...failure } = FAILURES[violation.kind];
    const failOptions = { ...failure, cause };
    if (!fieldMessage) return new JsendFailException(failure.message, failOptions);
    const entries = fieldsOf(violation, fieldByName).map((field) => [field, fieldMessage] as const);
    return new JsendFieldException(Object.fromEntries(entries), failOptions);
  };
  // The module binds an arrow function to its options, and a bound copy would lack the example.
  function mapException(exception: unknown): Error | undefined {
    const violation = violationIn(exception);
    return violation && failOf(violation, exception);
  }
  const example = (kind: ViolationKind): Error | undefined =>
    Object.hasOwn(FAILURES, kind) ? failOf({ kind, columns: ['field'] }) : undefined;
  return Object.defineProperty(mapException, DATABASE_EXAMPLE, { value: example });
}
