import * as common from '@nestjs/common';
import type { Type } from '@nestjs/common';
import { Fail } from '../../core/exceptions/fail.decorator.js';
import { JsendErrorException, JsendFailException } from '../../core/exceptions/jsend.exception.js';
import { createReply } from '../../core/replies/reply.js';
import { JsendFieldException } from '../../validation/field.exception.js';
import { combinations, type Examples } from './examples.js';
import type { FailingReply, ThrownError } from './metadata.types.js';

/** Builds what a description stands for: one exception or reply for each choice of its constants. */
export function likeExceptions(failure: ThrownError | FailingReply, examples: Examples): object[] {
  return failure.kind === 'error' ? errorsOf(failure, examples) : repliesOf(failure, examples);
}

function errorsOf({ name, fail, http, ...own }: ThrownError, examples: Examples): object[] {
  const [data, message] = [examples.data(own.data), examples.message(own.message)];
  const base = http ? nestException(http.base) : Error;
  return combinations({
    code: examples.codes(own.code),
    failCode: examples.codes(fail?.code),
    failStatus: examples.statusCodes(fail?.statusCode),
    status: examples.statusCodes(http?.status),
    body: http ? examples.bodies(http.response) : [undefined],
  }).map(({ code, failCode, failStatus, status, body }) => {
    const type = name === base.name && !fail ? base : subclassOf(base, name);
    if (fail) Fail({ code: failCode, statusCode: failStatus })(type);
    // Each of Nest's subclasses has other parameters, so only the base's constructor runs.
    const error = (
      http ? Reflect.construct(common.HttpException, [body, status], type) : new type()
    ) as object;
    const parts = Object.entries({ name, message, code, data });
    return Object.assign(error, Object.fromEntries(parts.filter(([, it]) => it !== undefined)));
  });
}

function repliesOf(
  { name, status, exception, ...own }: FailingReply,
  examples: Examples,
): object[] {
  const [data, message] = [examples.data(own.data), examples.message(own.message)];
  return combinations({
    code: examples.codes(own.code),
    statusCode: examples.statusCodes(own.statusCode),
  }).map((options) => {
    const build = (base: Type, ...args: unknown[]): object =>
      new (name === base.name ? base : subclassOf(base, name))(...args) as object;
    switch (exception) {
      case 'JsendErrorException':
        return build(JsendErrorException, message ?? name, { ...options, data });
      case 'JsendFailException':
        return build(JsendFailException, data, { ...options, message });
      case 'JsendFieldException':
        return build(JsendFieldException, { field: 'is invalid' }, { ...options, message });
      default:
        return createReply({ ...options, status, message, data });
    }
  });
}

function nestException(name: string): Type {
  const found = (common as Record<string, unknown>)[name];
  const isException =
    typeof found === 'function' && found.prototype instanceof common.HttpException;
  return isException ? (found as Type) : common.HttpException;
}

function subclassOf(base: Type, name: string): Type {
  return Object.defineProperty(class extends (base as Type<object>) {}, 'name', { value: name });
}
