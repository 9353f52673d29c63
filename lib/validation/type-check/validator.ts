import { types } from 'node:util';
import { isThenable } from '../../core/support/maybe-promise.js';
import { rule } from '../../core/support/option-rules.js';
import { isObject } from '../../core/support/values.js';
import { Mismatch, type TypeCheckError } from './errors.js';

const REFUSAL = Symbol.for('nestjs-jsend:validator-refusal');

export const aValidator = rule(
  'a synchronous function',
  (value) => typeof value === 'function' && !types.isAsyncFunction(value),
);

/** Ends the running validator, so that its later lines can rely on its earlier ones. */
export function refuse(message: string): never {
  throw Object.assign(new Error(message), { [REFUSAL]: true });
}

/** Returns `value`, or a `Mismatch` if the validator refuses it. */
export function runValidator(validator: (value: unknown) => unknown, value: unknown): unknown {
  let result: unknown;
  try {
    result = validator(value);
  } catch (exception) {
    if (!isObject(exception) || !exception[REFUSAL]) throw exception;
    return new Mismatch({ code: 'validator_error', validator: exception.message as string });
  }
  if (isThenable(result)) {
    // The promise's result would come too late, and its rejection must not end the process.
    result.then(undefined, () => undefined);
    throw new TypeError('A validator returned a promise. Validators must be synchronous.');
  }
  if (result === false) return new Mismatch({ code: 'validator_error', validator: 'is invalid' });
  const isFailedCheck = isObject(result) && result.status === 'error' && isObject(result.error);
  return isFailedCheck ? new Mismatch((result as { error: TypeCheckError }).error) : value;
}
