// MySQL and MariaDB, through mysql2 3 and mariadb 3. Their errors have a number and a translated
// text. Guarded by test/suites/databases, which runs MariaDB.
import type { Dictionary } from '../../core/support/values.js';
import { textOf, type Violation, type ViolationKind } from '../violation.js';
import { writesColumn } from './mysql-statement.js';

type Names = Omit<Violation, 'kind'>;
type NameReader = (message: string, sql: string) => Names;

// Every language quotes the value before the key, so the last quoted text is the key.
const LAST_QUOTED = /'([^']*)'[^']*$/;
// These messages hold no value.
const FOREIGN_KEY = /CONSTRAINT ([`"])(.+?)\1 FOREIGN KEY \(\1(.+?)\1\) REFERENCES /;
const ONLY_QUOTED = /^[^']*'([\p{L}\p{N}_$ -]+)'[^']*$/u;
const FIRST_QUOTED = /^[^`']*[`']([^`']+)[`']/;
// These hold a value, which a quote always follows. So a value cannot supply the end of the text.
const MARIADB_COLUMN = /`\.`([^`']+)`[^`']*\d[^`']*$/;
const MYSQL_COLUMN = /' for column '([^`']+)' at row \d+$/;

const ERRORS = new Map<number, readonly [ViolationKind, NameReader?]>([
  [1062, ['duplicate', uniqueKey]],
  [1586, ['duplicate', uniqueKey]],
  [1452, ['missingReference', foreignKey]],
  [1216, ['missingReference']],
  [1451, ['stillReferenced']],
  [1217, ['stillReferenced']],
  [1406, ['tooLong', onlyColumn]],
  [1264, ['outOfRange', onlyColumn]],
  [1690, ['outOfRange']], // the result of arithmetic
  [1265, ['invalid', onlyColumn]], // an enum, or a number with text after it
  [1292, ['invalid', columnAfterValue]], // a date or a UUID
  [1366, ['invalid', columnAfterValue]], // a number or a character
  [3140, ['invalid']], // MySQL's JSON
  [3819, ['invalid', check]], // MySQL's check
  [4025, ['invalid', check]], // MariaDB's check, and its JSON
]);

export function readMySql({ errno, sqlState, sqlMessage, sql }: Dictionary): Violation | undefined {
  if (typeof errno !== 'number' || typeof sqlState !== 'string') return undefined;
  return mySqlViolation(errno, textOf(sqlMessage), textOf(sql));
}

export function mySqlViolation(errno: number, message: string, sql = ''): Violation | undefined {
  const [kind, readNames] = ERRORS.get(errno) ?? [];
  return kind && { kind, ...readNames?.(message, sql) };
}

/** A key that was given no name has that of its first column. MySQL 8 puts the table before it. */
function uniqueKey(message: string, sql: string): Names {
  const constraint = LAST_QUOTED.exec(message)?.[1]?.split('.').at(-1);
  return { constraint, columns: constraint && writesColumn(sql, constraint) ? [constraint] : [] };
}

function foreignKey(message: string): Names {
  const [, quote, constraint, columns] = FOREIGN_KEY.exec(message) ?? [];
  return { constraint, columns: columns?.split(`${quote}, ${quote}`) };
}

function onlyColumn(message: string): Names {
  return { columns: ONLY_QUOTED.exec(message)?.slice(1) };
}

function columnAfterValue(message: string): Names {
  return { columns: (MARIADB_COLUMN.exec(message) ?? MYSQL_COLUMN.exec(message))?.slice(1) };
}

function check(message: string): Names {
  return { constraint: FIRST_QUOTED.exec(message)?.[1] };
}
