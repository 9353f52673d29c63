// PostgreSQL, through pg 8, postgres.js and PGlite. Guarded by test/database and
// test/suites/databases.
import { type Dictionary, nonEmptyString } from '../../core/support/values.js';
import { textOf, type Violation, type ViolationKind } from '../violation.js';

const KIND_BY_SQLSTATE = new Map<string, ViolationKind>([
  ['23505', 'duplicate'],
  ['23503', 'missingReference'],
  ['23001', 'stillReferenced'],
  ['22001', 'tooLong'],
  ['22003', 'outOfRange'],
  ['22008', 'outOfRange'], // a date or a time
  ['22009', 'outOfRange'], // a time zone
  ['22015', 'outOfRange'], // an interval
  ['22007', 'invalid'], // a date or a time
  ['22021', 'invalid'], // a null byte
  ['22P02', 'invalid'], // a number, a UUID, an enum or JSON
  ['22P05', 'invalid'], // a character that the encoding lacks
  ['23514', 'invalid'], // a check
]);

// In every language, the detail's first parenthesis starts "(columns)=(values)". An expression has
// parentheses of its own, and so does not match.
const KEY = /^[^(]*\(((?:"[^"]*"|[^()"])+)\)=\(/;
const INDEXED_COLUMN = /"((?:[^"]|"")+)"|[^", ]+/g;
const INDEXED_COLUMNS = /^(?:(?:"(?:[^"]|"")+"|[a-z_][\w$]*)(?:, |$))+$/;
const QUOTATION_MARK = /["«»]/g;

interface PostgresError {
  readonly code: string;
  readonly message: string;
  readonly detail: string;
  readonly constraint?: string;
}

export function readPostgres(error: Dictionary): Violation | undefined {
  if (typeof error.severity !== 'string' || typeof error.routine !== 'string') return undefined;
  // A function that raises an error writes its own detail, and may put a value anywhere in it.
  const detail = error.routine === 'exec_stmt_raise' ? '' : textOf(error.detail);
  return postgresViolation({
    code: textOf(error.code),
    message: withoutAdditions(textOf(error.message), detail),
    detail,
    constraint: nonEmptyString(error.constraint ?? error.constraint_name),
  });
}

export function postgresViolation(error: PostgresError): Violation | undefined {
  const { code, message, detail, constraint } = error;
  const kind = KIND_BY_SQLSTATE.get(code);
  // A row that fits no partition has the code of a check, and is not the client's fault.
  if (!kind || (code === '23514' && !constraint)) return undefined;
  const key = KEY.exec(detail)?.[1];
  if (kind === 'duplicate') return { kind, constraint, columns: indexedColumns(key) };
  if (kind !== 'missingReference') return { kind, constraint };
  if (namesTwoTables(message)) return { kind: 'stillReferenced' };
  // The columns of a foreign key are not quoted.
  return { kind, constraint, columns: key?.split(', ') };
}

/** MikroORM puts the query before the server's message, and the detail after it. */
function withoutAdditions(message: string, detail: string): string {
  const end = message.lastIndexOf(`\n - detail: ${detail}`);
  return textOf((end < 0 ? message : message.slice(0, end)).split(' - ').at(-1));
}

function indexedColumns(key = ''): string[] {
  if (!INDEXED_COLUMNS.test(key)) return [];
  return [...key.matchAll(INDEXED_COLUMN)].map(
    ([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare,
  );
}

/**
 * Both foreign-key errors have one code and the same fields. Their messages hold no value, and in
 * every language quote the constraint and one table, or two if a row is still referenced.
 */
function namesTwoTables(message: string): boolean {
  return (message.match(QUOTATION_MARK) ?? []).length >= 6;
}
