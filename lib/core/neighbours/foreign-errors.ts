// Errors whose text is not the app's own. The shapes of database errors are those of pg, postgres,
// mysql2, mariadb, MongoDB, TypeORM, Prisma, Drizzle, Sequelize, MikroORM and Mongoose. Guarded by
// test/core/exceptions/foreign-errors.spec.ts and test/suites/databases.
import { type Dictionary, isError, nonEmptyString } from '../support/values.js';
import { isFirebaseError, isOutgoingError } from './outgoing-errors.js';

// Where ORMs, the AI SDK's retries and `AggregateError` keep the errors that they wrap.
const WRAPPED = ['cause', 'lastError', 'errors', 'driverError', 'parent', 'original'];
const MAX_WRAPPED = 20;

/** What may be said of an error in place of its own text. */
export interface ForeignError {
  readonly summary: string;
  /** Whether the error's `code` comes from a fixed list, and not from another server's response. */
  readonly keepsCode: boolean;
}

const OUTGOING = { summary: 'An outgoing request failed', keepsCode: false };
const FIREBASE = { summary: 'Firebase Admin threw an error', keepsCode: true };
const QUERY = { summary: 'A database query failed', keepsCode: true };

/** Recognises a foreign error, and also an error whose message quotes one that it wraps. */
export function foreignErrorIn(exception: Dictionary): ForeignError | undefined {
  const own = kindOf(exception);
  const { message } = exception;
  if (own || typeof message !== 'string' || exception.expose === true) return own;
  // The loop also visits what it adds to the set, once each, so a cycle of causes ends.
  const errors = new Set([exception]);
  for (const error of errors) {
    const text = error !== exception && nonEmptyString(error.message);
    const kind = text && message.includes(text) ? kindOf(error) : undefined;
    if (kind) return kind;
    const wrapped = WRAPPED.flatMap((key) => error[key]).filter(isError);
    for (const it of wrapped) if (errors.size < MAX_WRAPPED) errors.add(it);
  }
  return undefined;
}

function kindOf(error: Dictionary): ForeignError | undefined {
  if (isOutgoingError(error)) return isFirebaseError(error) ? FIREBASE : OUTGOING;
  return isQueryError(error) ? QUERY : undefined;
}

/**
 * A database quotes a refused value in its message, and some ORMs add the query with all its
 * values.
 */
function isQueryError(error: Dictionary): boolean {
  if (!isError(error)) return false;
  const has = (key: string): boolean => error[key] !== undefined;
  const mikroOrmQuotes = /^(\w+ not found \(|Trying to set |Value for |Wrong number of )/;
  return (
    (typeof error.query === 'string' && ('params' in error || 'parameters' in error)) ||
    (has('severity') && has('routine')) ||
    ['sql', 'sqlState', 'clientVersion', 'errorResponse', 'stringValue'].some(has) ||
    // A trigger of SQLite may quote a value.
    (typeof error.code === 'string' && error.code.startsWith('SQLITE_')) ||
    // An ORM quotes the filter of a query that found nothing, and a value that fails validation.
    (has('entityClass') && has('criteria')) ||
    (has('getEntity') && mikroOrmQuotes.test(error.message)) ||
    (has('errors') && has('addError')) ||
    (error.name === 'DocumentNotFoundError' && has('filter')) ||
    ['ObjectExpectedError', 'SequelizeValidationError', 'DriverAdapterError'].includes(error.name)
  );
}
