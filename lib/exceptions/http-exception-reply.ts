import type { HttpException } from '@nestjs/common';
import { asCode, kindOfStatus, statusText } from '../envelope/http-status.js';
import type { ReplyFields } from '../envelope/reply-fields.js';
import { aStatus } from '../envelope/reply-options.js';
import type { JsendCode } from '../envelope/wire.js';
import { type Dictionary, isError, isObject, isRecord, nonEmptyString } from '../support/values.js';

const NEST_BODY_KEYS = new Set(['statusCode', 'message', 'error', 'errorCode']);

export function codeOf(exception: Dictionary): JsendCode | undefined {
  return asCode(exception.code) ?? asCode(exception.errorCode);
}

/** By shape, because a monorepo may hold two copies of `@nestjs/common`. */
export function isHttpException(exception: Dictionary): exception is Dictionary & HttpException {
  return typeof exception.getStatus === 'function' && typeof exception.getResponse === 'function';
}

export function httpExceptionReply(exception: Dictionary): ReplyFields | undefined {
  if (!isHttpException(exception)) return undefined;
  const ownStatus = exception.getStatus();
  const statusCode = aStatus.accepts(ownStatus) ? ownStatus : 500;
  const status = kindOfStatus(statusCode);
  const { message = statusText(statusCode), details } = readBody(exception.getResponse());
  const data = details ?? (status === 'error' ? undefined : message);
  return { status, statusCode, message, data, code: codeOf(exception) };
}

function readBody(body: unknown): { message?: string; details?: unknown } {
  // An Error given as the body has properties that nobody chose to send.
  if (isError(body)) return {};
  if (Array.isArray(body)) return { details: body };
  if (!isRecord(body)) return { message: nonEmptyString(body) };
  const message = nonEmptyString(body.message);
  const isNestBody =
    'statusCode' in body && Object.keys(body).every((key) => NEST_BODY_KEYS.has(key));
  if (!isNestBody) return { message, details: body };
  if (isObject(body.message)) return { message: nonEmptyString(body.error), details: body.message };
  return { message };
}
