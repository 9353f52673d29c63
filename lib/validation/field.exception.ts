import { HAS_FIELDS, JsendFailException } from '../core/exceptions/jsend.exception.js';
import { VALIDATION_MESSAGE } from '../core/render.js';
import { checkReplyOptions, type JsendFailOptions } from '../core/replies/reply-options.js';
import { checkValue, rule } from '../core/support/option-rules.js';
import { isRecord } from '../core/support/values.js';
import type { FieldMap } from './field-map.js';

const aFieldMap = rule(
  'an object with a message or a list of messages for each field',
  (fields) =>
    isRecord(fields) &&
    Object.values(fields)
      .flat()
      .every((it) => it === undefined || typeof it === 'string'),
);

/**
 * A fail whose `data` is a field map, for a rule that only a service can check. It is sent as
 * `JsendValidationPipe` sends its own failures, so a form shows both in one way.
 */
export class JsendFieldException extends JsendFailException<FieldMap> {
  constructor(
    fields: Readonly<Record<string, string | readonly string[] | undefined>>,
    options: JsendFailOptions = {},
  ) {
    checkValue('JsendFieldException', 'fields', fields, aFieldMap);
    checkReplyOptions('JsendFieldException', 'fail', options);
    super(fields as FieldMap, { ...options, message: options.message ?? VALIDATION_MESSAGE });
  }
}

Object.defineProperty(JsendFieldException.prototype, HAS_FIELDS, { value: true });
