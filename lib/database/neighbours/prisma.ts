// Prisma 7 with its adapters for pg, mariadb and better-sqlite3. Guarded by test/suites/databases.
import { type Dictionary, isRecord, nonEmptyString } from '../../core/support/values.js';
import { textOf, type Violation, type ViolationKind } from '../violation.js';
import { mySqlViolation } from './mysql.js';
import { postgresViolation } from './postgres.js';
import { sqliteViolation } from './sqlite.js';

// For an error that has no driver's error in it.
const KIND_BY_CODE = new Map<unknown, ViolationKind>([
  ['P2002', 'duplicate'],
  ['P2003', 'missingReference'],
  ['P2014', 'stillReferenced'],
  ['P2001', 'notFound'],
  ['P2018', 'notFound'],
  ['P2025', 'notFound'],
  ['P2000', 'tooLong'],
  ['P2020', 'outOfRange'],
]);
// The adapter drops the name of a check. PostgreSQL's message quotes it last, and holds no value.
const LAST_QUOTED = /["«»] ?([^"«»]+?) ?["«»][^"«»]*$/;

export function readPrisma(error: Dictionary): Violation | undefined {
  if (error.name === 'DriverAdapterError') return driverViolation(error);
  if (typeof error.clientVersion !== 'string') return undefined;
  const { driverAdapterError } = isRecord(error.meta) ? error.meta : ({} as Dictionary);
  if (isRecord(driverAdapterError)) return driverViolation(driverAdapterError);
  const kind = KIND_BY_CODE.get(error.code);
  return kind && { kind };
}

/**
 * Reads the database's own code and message. The `fields` that an adapter finds are not used: they
 * may be an index's name, a piece of an expression, or a piece of the value.
 */
function driverViolation({ cause }: Dictionary): Violation | undefined {
  if (!isRecord(cause)) return undefined;
  const [code, message] = [textOf(cause.originalCode), textOf(cause.originalMessage)];
  if (code.startsWith('SQLITE_')) return sqliteViolation(code, message);
  // MySQL's numbers have four digits, and PostgreSQL's codes five characters.
  if (code.length === 4) return mySqlViolation(Number(code), message);
  const index = isRecord(cause.constraint) ? nonEmptyString(cause.constraint.index) : undefined;
  const constraint = code.startsWith('23') ? (index ?? LAST_QUOTED.exec(message)?.[1]) : undefined;
  return postgresViolation({ code, message, constraint, detail: '' });
}
