import { HttpException, type ValidationError, type ValidationPipeOptions } from '@nestjs/common';
import { ATTACHED_REPLY, fieldMapReply } from '../core/exceptions/jsend.exception.js';
import { DEFAULT_FAIL_STATUS } from '../core/http/status-codes.js';
import { VALIDATION_MESSAGE } from '../core/render.js';
import type { JsendFailOptions } from '../core/replies/reply-options.js';
import type { MaybePromise } from '../core/support/maybe-promise.js';
import { isObject } from '../core/support/values.js';
import type { FieldMap } from './field-map.js';

/** Extends `HttpException`, so that it keeps its status code where our filter does not run. */
export class ValidationException extends HttpException {
  constructor(fields: FieldMap, options: JsendFailOptions = {}) {
    const statusCode = options.statusCode ?? DEFAULT_FAIL_STATUS;
    // A stack would show only this package's frames, and costs more than the check that refused.
    const { stackTraceLimit } = Error;
    Reflect.set(Error, 'stackTraceLimit', 0);
    try {
      super({ statusCode, message: VALIDATION_MESSAGE, data: fields }, statusCode);
    } finally {
      Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
    }
    const reply = fieldMapReply({ ...options, status: 'fail' }, fields);
    Object.defineProperty(this, ATTACHED_REPLY, { value: reply });
  }
}

const ERRORS = Symbol.for('nestjs-jsend:validation-errors');

/** What Nest's own pipe would have made its exception from. */
export interface RefusedErrors {
  readonly options: ValidationPipeOptions;
  /** Absent where class-validator has not run, as for a schema or a limit. */
  readonly errors?: () => MaybePromise<ValidationError[] | undefined>;
}

/** Keeps the errors on an exception, out of sight of anything that serialises it. */
export function withErrors<Exception>(exception: Exception, refused: RefusedErrors): Exception {
  if (isObject(exception)) Reflect.defineProperty(exception, ERRORS, { value: refused });
  return exception;
}

export function refusedErrorsOf(exception: unknown): RefusedErrors | undefined {
  return isObject(exception) ? (exception[ERRORS] as RefusedErrors | undefined) : undefined;
}
