import { HttpException } from '@nestjs/common';
import { DEFAULT_FAIL_STATUS } from '../envelope/http-status.js';
import type { ReplyFields } from '../envelope/reply-fields.js';
import type { JsendFailOptions } from '../envelope/reply-options.js';
import { isObject } from '../support/values.js';
import type { FieldMap } from './field-map.js';

const REPLY = Symbol.for('nestjs-jsend:validation-reply');
const MESSAGE = 'Validation failed';

/** An `HttpException`, so that it is still a refusal where this package's filter does not run. */
export class ValidationException extends HttpException {
  constructor(fields: FieldMap, options: JsendFailOptions = {}) {
    const statusCode = options.statusCode ?? DEFAULT_FAIL_STATUS;
    // A stack would show only this package's frames, and costs more than the check that refused.
    const { stackTraceLimit } = Error;
    Reflect.set(Error, 'stackTraceLimit', 0);
    try {
      super({ statusCode, message: MESSAGE, data: fields }, statusCode);
    } finally {
      Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
    }
    const reply: ReplyFields = { ...options, status: 'fail', message: MESSAGE, data: fields };
    Object.defineProperty(this, REPLY, { value: reply });
  }
}

export function validationReplyOf(exception: unknown): ReplyFields | undefined {
  return isObject(exception) ? (exception[REPLY] as ReplyFields | undefined) : undefined;
}
