// multer 2: the shape and the codes of its errors. Guarded by test/e2e/failures/middleware.spec.ts.
import type { Dictionary } from '../support/values.js';

const UPLOAD_CODE = /^(LIMIT_(PART|FILE|FIELD|UNEXPECTED)_|[A-Z]+_FIELD_NAME$|STREAM_DESTROYED$)/;

/** The status of a refused upload. Multer names its errors after their class, which a bundler renames. */
export function multerStatusOf({ code, storageErrors }: Dictionary): number | undefined {
  const isRefusal =
    Array.isArray(storageErrors) && typeof code === 'string' && UPLOAD_CODE.test(code);
  if (!isRefusal) return undefined;
  return code === 'LIMIT_FILE_SIZE' ? 413 : 400;
}
