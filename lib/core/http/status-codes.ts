import { STATUS_CODES } from 'node:http';
import { nonEmptyString } from '../support/values.js';
import type { JsendCode, JsendStatus } from '../wire.js';

export const DEFAULT_FAIL_STATUS = 412;
export const INTERNAL_ERROR_MESSAGE = 'Internal server error';

export function statusText(statusCode: number): string {
  return STATUS_CODES[statusCode] ?? `HTTP ${statusCode}`;
}

export function kindOfStatus(statusCode: number): JsendStatus {
  if (statusCode < 400) return 'success';
  return statusCode < 500 ? 'fail' : 'error';
}

/** HTTP forbids a body with these statuses. */
export function isBodiless(statusCode: number): boolean {
  return statusCode === 204 || statusCode === 205 || statusCode === 304;
}

export function asCode(value: unknown): JsendCode | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  return nonEmptyString(value);
}

/** The HTTP status that a code such as `401` or `'401'` stands for. */
export function statusInCode(code: JsendCode | undefined): number | undefined {
  return code !== undefined && /^[45]\d\d$/.test(String(code)) ? Number(code) : undefined;
}
