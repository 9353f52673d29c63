// A status on an error is often another server's. These are the cases in which it is ours.
import { anInteger } from '../support/option-rules.js';
import { type Dictionary, isError } from '../support/values.js';

const aFailure = anInteger(400, 599);

/** The status of an error of http-errors, a body parser, Fastify or multer, wherever it is thrown. */
export function platformStatusOf(exception: Dictionary): number | undefined {
  if (!isError(exception)) return undefined;
  const hasOwnStatus = isHttpError(exception) || isFastifyError(exception);
  return multerStatusOf(exception) ?? (hasOwnStatus ? asFailure(exception.statusCode) : undefined);
}

/** Middleware and hooks refuse a request by passing on an error with either property. */
export function middlewareStatusOf({ status, statusCode }: Dictionary): number | undefined {
  return asFailure(status) ?? asFailure(statusCode);
}

function asFailure(status: unknown): number | undefined {
  return aFailure.accepts(status) ? (status as number) : undefined;
}

// http-errors 2, which the body parsers throw too. Guarded by test/e2e/failures/middleware.spec.ts.

/** The `body` and `headers` of such an error are of our own request. */
export function isHttpError({ expose, status, statusCode }: Dictionary): boolean {
  return typeof expose === 'boolean' && typeof status === 'number' && status === statusCode;
}

// multer 2: the shape and the codes of its errors. Guarded by test/e2e/failures/middleware.spec.ts.

const UPLOAD_CODE = /^(LIMIT_(PART|FILE|FIELD|UNEXPECTED)_|[A-Z]+_FIELD_NAME$|STREAM_DESTROYED$)/;

/** The status of a refused upload. Multer names its errors after their class, which a bundler renames. */
function multerStatusOf({ code, storageErrors }: Dictionary): number | undefined {
  const isRefusal =
    Array.isArray(storageErrors) && typeof code === 'string' && UPLOAD_CODE.test(code);
  if (!isRefusal) return undefined;
  return code === 'LIMIT_FILE_SIZE' ? 413 : 400;
}

/** The name is a literal, so a bundler leaves it alone. */
export function isFastifyError({ name, code }: Dictionary): boolean {
  return name === 'FastifyError' || code === 'FST_ERR_VALIDATION';
}
