import type { Type } from '@nestjs/common';
import { isReply, type JsendReply } from '../core/replies/reply.js';
import { checkValue, rule } from '../core/support/option-rules.js';
import { isError } from '../core/support/values.js';

export type Failure = Type<unknown> | Error | JsendReply<'fail' | 'error'>;

const API_FAIL = 'nestjs-jsend:api-fail';

const aFailure = rule(
  'an exception class, an exception, or a fail or error reply',
  (value) =>
    typeof value === 'function' || isError(value) || (isReply(value) && value.status !== 'success'),
);

/**
 * Documents the particular failures of a route or an action, or of all those of a class. An
 * exception class is constructed with no arguments to learn its status code and `code`; pass an
 * instance if it needs arguments. `@ApiProperty` on the exception's `data` sets the type of the
 * fail's `data`.
 */
export function ApiFail(...failures: Failure[]): ClassDecorator & MethodDecorator {
  for (const failure of failures) checkValue('@ApiFail', 'failure', failure, aFailure);
  return (target: object, _name?: string | symbol, descriptor?: PropertyDescriptor) => {
    const holder = (descriptor?.value as object | undefined) ?? target;
    Reflect.defineMetadata(API_FAIL, [...failures, ...failuresOn(holder)], holder);
  };
}

export function failuresOn(controllerOrHandler: object): Failure[] {
  return (Reflect.getMetadata(API_FAIL, controllerOrHandler) as Failure[] | undefined) ?? [];
}
