// SQLite, through better-sqlite3 12 and sqlite3 5. Its messages are never translated, and these
// hold no value. Guarded by test/suites/databases.
import type { Dictionary } from '../../core/support/values.js';
import { textOf, type Violation, type ViolationKind } from '../violation.js';

const KIND_BY_MESSAGE: readonly (readonly [RegExp, ViolationKind])[] = [
  [/^UNIQUE constraint failed: index '(?<constraint>.+)'$/, 'duplicate'],
  [/^UNIQUE constraint failed: (?<columns>.+)$/, 'duplicate'],
  [/^FOREIGN KEY constraint failed$/, 'missingReference'],
  [/^CHECK constraint failed: (?<constraint>.+)$/s, 'invalid'],
  [/^cannot store \w+ value in \w+ column (?<columns>.+)$/, 'invalid'],
  [/^datatype mismatch$/, 'invalid'],
  [/^string or blob too big$/, 'tooLong'],
];
const CODE = /^SQLITE_(CONSTRAINT|MISMATCH|TOOBIG)/;
// With a second dot, it is not known where the table's name ends.
const TABLE_AND_COLUMN = /^[^.]+\.([^.]+)$/;

export function readSqlite(error: Dictionary): Violation | undefined {
  // These are the marks of better-sqlite3, of sqlite3, and of MikroORM's copy of either's error.
  const isSqlite = error.name === 'SqliteError' || 'errno' in error || 'sqlState' in error;
  return isSqlite ? sqliteViolation(textOf(error.code), textOf(error.message)) : undefined;
}

export function sqliteViolation(code: string, fullMessage: string): Violation | undefined {
  if (!CODE.test(code)) return undefined;
  // MikroORM puts the query and its values first, and sqlite3 the code.
  const message = textOf(fullMessage.split(' - ').at(-1)).replace(/^SQLITE_\w+: /, '');
  const [pattern, kind] = KIND_BY_MESSAGE.find(([it]) => it.test(message)) ?? [];
  if (!kind) return code === 'SQLITE_CONSTRAINT_CHECK' ? { kind: 'invalid' } : undefined;
  // A trigger writes its own message. `ON DELETE RESTRICT` has a trigger's code too.
  if (code === 'SQLITE_CONSTRAINT_TRIGGER' && kind !== 'missingReference') return undefined;
  const { constraint, columns } = pattern?.exec(message)?.groups ?? {};
  return { kind, constraint, columns: columnsIn(columns) };
}

function columnsIn(list = ''): string[] {
  const columns = list.split(', ').map((name) => TABLE_AND_COLUMN.exec(name)?.[1]);
  return columns.every((column) => column !== undefined) ? columns : [];
}
