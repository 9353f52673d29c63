import { HttpException } from '@nestjs/common';
import { ATTACHED_REPLY, fieldMapReply } from '../core/exceptions/jsend.exception.js';
import { DEFAULT_FAIL_STATUS } from '../core/http/status-codes.js';
import { VALIDATION_MESSAGE } from '../core/render.js';
import type { JsendFailOptions } from '../core/replies/reply-options.js';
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
