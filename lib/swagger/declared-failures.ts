import type { Type } from '@nestjs/common';
import type { AppSettings } from '../batch/settings.js';
import { exceptionReply } from '../core/exception-reply.js';
import { failOptionsOf } from '../core/exceptions/fail.decorator.js';
import { HAS_FIELDS } from '../core/exceptions/jsend.exception.js';
import { render } from '../core/render.js';
import { changeFields, type ReplyFields, statusOf } from '../core/replies/reply-fields.js';
import { isReply } from '../core/replies/reply.js';
import { isError, isRecord } from '../core/support/values.js';
import type { JsendCode, JsendStatus } from '../core/wire.js';
import { formatFields } from '../validation/field-map.js';
import { JsendFieldException } from '../validation/field.exception.js';
import { type Failure, failuresOn } from './api-fail.decorator.js';
import type { RewriteContext } from './context.js';
import type { Endpoint } from './endpoint.js';
import type { Schema } from './openapi.types.js';
import { sampleValue } from './sample-value.js';
import { fieldMapSchema } from './validation-failure.js';

/** One failure, from `@ApiFail` or from the metadata, as it is sent. */
export interface DeclaredFailure {
  /** A label for the example. */
  readonly name: string;
  readonly status: JsendStatus;
  readonly statusCode: number;
  /** Absent for a computed code. */
  readonly code: JsendCode | undefined;
  /** The schema of `data`, if it is known. */
  readonly data: Schema | undefined;
  readonly example: unknown;
  readonly isInferred?: boolean;
}

/** The failures of a route or an action: those of `@ApiFail`, and then those `found` by `infer`. */
export function failuresOf(
  { controller, handler }: Endpoint,
  context: RewriteContext,
  found: readonly DeclaredFailure[] = [],
): DeclaredFailure[] {
  const isSame = (a: DeclaredFailure, b: DeclaredFailure): boolean =>
    a.name === b.name && a.statusCode === b.statusCode && a.code === b.code;
  // Where both describe one failure, the declared type wins, and no type yields to the inferred.
  const declared = [...new Set([controller, handler].flatMap(failuresOn))]
    .map((failure) => describeDeclared(failure, context))
    .filter((own) => own.data ?? !found.some((it) => isSame(own, it)));
  const added = found.filter((it) => !declared.some((own) => isSame(own, it)));

  const codes = new Map<string, JsendCode | undefined>();
  return [...declared, ...added].map((failure) => {
    // Two instances of a class share a name, and after bundling two classes may too.
    const { name, code, isInferred } = failure;
    const isTaken = codes.has(name) && !(isInferred && codes.get(name) === code);
    if (!codes.has(name)) codes.set(name, code);
    return isTaken ? { ...failure, name: `${name} (${code ?? 'any code'})` } : failure;
  });
}

export function describeReply(
  name: string,
  reply: ReplyFields,
  data: Schema | undefined,
  { settings }: RewriteContext,
): DeclaredFailure {
  const statusCode = statusOf(reply, settings.failStatus);
  const example = render(reply, statusCode, settings);
  const code = example.code ?? reply.code ?? statusCode;
  return { name, status: reply.status, statusCode, code, data, example };
}

/** The reply that the exception filter sends for an exception. */
export function replyToException(
  exception: object,
  { settings }: RewriteContext,
  mayMap = true,
): { reply: ReplyFields; isMapped: boolean } {
  const mapped = mayMap ? mappedException(exception, settings) : undefined;
  // `translate` is left out, because it may need a request.
  const wording = { messages: settings.validation?.messages };
  const reply = exceptionReply(mapped ?? exception, {
    ...settings,
    formatFields: (fields) => formatFields(fields, wording),
  });
  return { reply, isMapped: mapped !== undefined };
}

function describeDeclared(failure: Failure, context: RewriteContext): DeclaredFailure {
  const { name, reply, data } = isReply(failure)
    ? { name: String(failure.code ?? failure.message ?? failure.status), reply: failure }
    : describeException(failure, context);
  return describeReply(name, reply, data, context);
}

function describeException(
  failure: Exclude<Failure, ReplyFields>,
  context: RewriteContext,
): { name: string; reply: ReplyFields; data?: Schema } {
  const { scanner, components } = context;
  const isClass = typeof failure === 'function';
  const type = isClass ? failure : (failure.constructor as Type);
  const exception = isClass ? instanceOf(type) : failure;
  const { name } = type;
  const { reply, isMapped } = replyToException(exception, context);
  if (isFieldMapReply(reply)) return { name, reply, data: fieldMapSchema(context) };
  if (isMapped && !keepsData(exception, context)) return { name, reply };

  const data = scanner.property(type, 'data');
  // An instance made without arguments has no data, so the example would show its message instead.
  const lacksData = type.length > 0 && 'data' in exception && exception.data === undefined;
  if (!isClass || reply.status !== 'fail' || !(data || lacksData)) return { name, reply, data };
  return { name, data, reply: changeFields(reply, { data: sampleValue(data ?? {}, components) }) };
}

/** Whether `mapException` passes the exception's `data` on. A class's example has none, so a copy gets some. */
function keepsData(exception: object, context: RewriteContext): boolean {
  const own = (exception as { data?: unknown }).data;
  if (own !== undefined) return replyToException(exception, context).reply.data === own;
  const data = {};
  const copy = Object.create(exception, { data: { value: data } }) as object;
  return replyToException(copy, context).reply.data === data;
}

function mappedException(exception: object, { mapException }: AppSettings): object | undefined {
  for (const map of mapException) {
    try {
      const mapped = map(exception);
      if (isReply(mapped) || isError(mapped)) return mapped;
    } catch {
      // `mapException` may read a field that an instance made without arguments lacks.
    }
  }
  return undefined;
}

export function isFieldMapReply({ optional }: ReplyFields): boolean {
  return isRecord(optional) && optional.fieldMap === true;
}

function instanceOf(type: Type): object {
  const example =
    construct(type) ??
    (HAS_FIELDS in type.prototype
      ? fieldExceptionOf(type)
      : (Object.create(type.prototype as object) as object));
  // A message built from missing arguments would read "Post undefined is locked".
  const isGarbled = isError(example) && /undefined|^$/.test(example.message);
  return isGarbled && failOptionsOf(example)
    ? Object.assign(example, { message: type.name })
    : example;
}

/** A subclass that takes the fields may name its code and status code in its constructor. */
function fieldExceptionOf(type: Type): object {
  const fields = { field: 'is invalid' };
  return construct(type, fields) ?? Reflect.construct(JsendFieldException, [fields], type);
}

function construct(type: Type, ...args: unknown[]): object | undefined {
  try {
    return new type(...args) as object;
  } catch {
    return undefined;
  }
}
