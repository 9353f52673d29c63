// A status on an error is often another server's. These are the cases in which it is ours.
import { isFastifyError } from '../integrations/fastify.js';
import { isHttpError } from '../integrations/http-errors.js';
import { multerStatusOf } from '../integrations/multer.js';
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
