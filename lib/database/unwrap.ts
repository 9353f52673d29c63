import { isHttpException } from '../core/exception-reply.js';
import { failOptionsOf } from '../core/exceptions/fail.decorator.js';
import { attachedReplyOf, jsendExceptionReply } from '../core/exceptions/jsend.exception.js';
import { isOutgoingError } from '../core/neighbours/outgoing-errors.js';
import { type Dictionary, isError } from '../core/support/values.js';
import { readMongoDb } from './neighbours/mongodb.js';
import { readMySql } from './neighbours/mysql.js';
import { readMikroOrm, readMongoose, readSequelize, readTypeOrm } from './neighbours/orms.js';
import { readPostgres } from './neighbours/postgres.js';
import { readPrisma } from './neighbours/prisma.js';
import { readSqlite } from './neighbours/sqlite.js';
import type { Violation } from './violation.js';

const READERS: readonly ((error: Dictionary) => Violation | undefined)[] = [
  readPostgres,
  readMySql,
  readSqlite,
  readMongoDb,
  readPrisma,
  readTypeOrm,
  readSequelize,
  readMikroOrm,
  readMongoose,
];
const MAX_DEPTH = 10;

/** What a database or an ORM says in this exception, or in an error that it wraps. */
export function violationIn(exception: unknown): Violation | undefined {
  // The innermost error goes first, because a wrapper copies only some of its properties.
  for (const error of unwrap(exception).reverse()) {
    for (const read of READERS) {
      const violation = read(error);
      if (violation) return violation;
    }
  }
  return undefined;
}

/** The exception and the errors in it, outermost first. There are none if it is not ours to map. */
function unwrap(exception: unknown): Dictionary[] {
  const errors: Dictionary[] = [];
  for (let error = exception; isError(error); error = wrappedBy(error)) {
    // The limit also ends a chain of causes that loops.
    if (errors.length === MAX_DEPTH || isDecided(error) || isOutgoingError(error)) return [];
    errors.push(error);
  }
  return errors;
}

/** TypeORM has `driverError`, Sequelize `original`, and Drizzle and Mongoose `cause`. */
function wrappedBy(error: Dictionary): unknown {
  return error.driverError ?? error.original ?? error.cause ?? refusedInBulk(error);
}

/** Sequelize's `bulkCreate` lists a wrapper for each record that fails validation. */
function refusedInBulk({ errors }: Dictionary): unknown {
  const first: unknown = Array.isArray(errors) ? errors[0] : undefined;
  return isError(first) && first.name === 'SequelizeBulkRecordError' ? first.errors : undefined;
}

/** Whether the app has chosen a response already. An error of http-errors has `expose`. */
function isDecided(error: Dictionary): boolean {
  const declared = failOptionsOf(error) ?? jsendExceptionReply(error) ?? attachedReplyOf(error);
  return declared !== undefined || typeof error.expose === 'boolean' || isHttpException(error);
}
