import type { JsendCode } from '../core/wire.js';
import { JsendFailError, JsendResponseError } from './errors.js';

export function isFail(error: unknown, code: JsendCode): boolean {
  return error instanceof JsendFailError && String(error.code) === String(code);
}

/**
 * The messages of a validation failure or a `JsendFieldException`, by the dotted path of their
 * field. Returns `undefined` for any other error.
 */
export function fieldErrors(error: unknown): Record<string, string[]> | undefined {
  if (!(error instanceof JsendResponseError)) return undefined;
  const { message, code, data, fieldMap } = error.body;
  // A strict server sends neither a message nor a code, so there the shape of `data` decides.
  const mayBeValidation =
    fieldMap === true || message === 'Validation failed' || (message ?? code) === undefined;
  if (!mayBeValidation || typeof data !== 'object' || Array.isArray(data)) return undefined;
  // Under `messages: 'first'`, a field has one string.
  const fields = Object.entries(data ?? {}).map(
    ([field, texts]) => [field, [texts].flat()] as const,
  );
  const isFieldMap = fields.every(([, texts]) => texts.every((text) => typeof text === 'string'));
  return isFieldMap && fields.length ? Object.fromEntries(fields) : undefined;
}
