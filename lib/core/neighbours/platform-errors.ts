// The errors of http-errors 2 (which body parsers throw), multer 2, and Fastify 4 and 5. Guarded by
// test/core/exceptions/middleware.spec.ts.
//
// An error's status code is often another server's. On these errors it is meant for our client.
import type { ReplyFields } from '../replies/reply-fields.js';
import { isValidHeader } from '../replies/reply-options.js';
import { anInteger } from '../support/option-rules.js';
import { type Dictionary, isError, isRecord } from '../support/values.js';

const aFailure = anInteger(400, 599);
// Every response that came over the network has one of these.
const RECEIVED_HEADER = /^(date|server|connection|transfer-encoding|content-(type|length))$/i;
const UPLOAD_CODE = /^(LIMIT_(PART|FILE|FIELD|UNEXPECTED)_|[A-Z]+_FIELD_NAME$|STREAM_DESTROYED$)/;

/** The status code of an error from http-errors, Fastify or multer, wherever it was thrown. */
export function platformStatusOf(exception: Dictionary): number | undefined {
  if (!isError(exception)) return undefined;
  const hasOwnStatus = isHttpError(exception) || isFastifyError(exception);
  return multerStatusOf(exception) ?? (hasOwnStatus ? asFailure(exception.statusCode) : undefined);
}

/** Middleware and hooks refuse a request by passing on an error with either property. */
export function middlewareStatusOf({ status, statusCode }: Dictionary): number | undefined {
  return asFailure(status) ?? asFailure(statusCode);
}

/** Recognises an error of http-errors. Its `body` and `headers` are not another server's. */
export function isHttpError({ expose, status, statusCode }: Dictionary): boolean {
  return typeof expose === 'boolean' && typeof status === 'number' && status === statusCode;
}

/** Fastify sets `name` from a string literal, so a bundler does not change it. */
export function isFastifyError({ name, code }: Dictionary): boolean {
  return name === 'FastifyError' || code === 'FST_ERR_VALIDATION';
}

/**
 * The status code of a refused upload. The error is recognised by shape, because multer takes
 * `name` from the class, which a bundler renames.
 */
function multerStatusOf({ code, storageErrors }: Dictionary): number | undefined {
  const isRefusal =
    Array.isArray(storageErrors) && typeof code === 'string' && UPLOAD_CODE.test(code);
  if (!isRefusal) return undefined;
  return code === 'LIMIT_FILE_SIZE' ? 413 : 400;
}

/** The headers that middleware wants sent with its error, such as `WWW-Authenticate` or `Allow`. */
export function ownHeadersOf({ headers }: Dictionary): ReplyFields['headers'] {
  if (!isRecord(headers)) return undefined;
  const entries = Object.entries(headers);
  // http-errors can adopt an SDK's error, together with the headers that the SDK received.
  if (entries.some(([name]) => RECEIVED_HEADER.test(name))) return undefined;
  return Object.fromEntries(
    entries.filter(([name, value]) => isValidHeader(name, value)),
  ) as ReplyFields['headers'];
}

function asFailure(status: unknown): number | undefined {
  return aFailure.accepts(status) ? (status as number) : undefined;
}
