// A status on an error is often another server's. These are the cases in which it is ours.
import { anInteger } from '../support/option-rules.js';
import { type Dictionary, isError } from '../support/values.js';
import { isHttpError } from './outgoing-error.js';

const aFailure = anInteger(400, 599);
const UPLOAD_CODE = /^(LIMIT_(PART|FILE|FIELD|UNEXPECTED)_|[A-Z]+_FIELD_NAME$|STREAM_DESTROYED$)/;

/** The status of an error of http-errors, a body parser, Fastify or multer, wherever it is thrown. */
export function platformStatusOf(exception: Dictionary): number | undefined {
  if (!isError(exception)) return undefined;
  const { name, code, statusCode, storageErrors } = exception;
  // Multer names its errors after their class, which a bundler renames. Fastify's name is a literal.
  if (Array.isArray(storageErrors) && typeof code === 'string' && UPLOAD_CODE.test(code)) {
    return code === 'LIMIT_FILE_SIZE' ? 413 : 400;
  }
  const isKnown =
    isHttpError(exception) || name === 'FastifyError' || code === 'FST_ERR_VALIDATION';
  return isKnown ? asFailure(statusCode) : undefined;
}

/** Middleware and hooks refuse a request by passing on an error with either property. */
export function middlewareStatusOf({ status, statusCode }: Dictionary): number | undefined {
  return asFailure(status) ?? asFailure(statusCode);
}

function asFailure(status: unknown): number | undefined {
  return aFailure.accepts(status) ? (status as number) : undefined;
}
