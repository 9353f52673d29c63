// The `sql` of an error of mysql2 3 or mariadb 3. Guarded by test/suites/databases.

// A statement may be megabytes long, and names its columns early.
const MAX_LENGTH = 10_000;
// The mariadb driver adds the values after this, and does not escape them.
const PARAMETERS = ' - parameters:';
const TOKEN = /`[^`]*`|'(?:\\.|[^'\\])*'?|"(?:\\.|[^"\\])*"?|[\p{L}\p{N}_$]+|\S/gsu;

/** Whether an `INSERT` lists this column, or an `UPDATE` sets it. */
export function writesColumn(sql: string, column: string): boolean {
  const [statement = ''] = sql.slice(0, MAX_LENGTH).split(PARAMETERS, 1);
  // A string is one token, so nothing in a value is taken for a name.
  const tokens: string[] = statement.match(TOKEN) ?? [];
  const isColumn = (token: string): boolean => token === column || token === `\`${column}\``;

  const verb = tokens[0]?.toLowerCase();
  if (verb === 'update')
    return tokens.some((it, index) => isColumn(it) && tokens[index + 1] === '=');
  if (verb !== 'insert') return false;
  const [start, end] = [tokens.indexOf('('), tokens.indexOf(')')];
  const hasList = start > 0 && !tokens.slice(0, start).some((it) => /^(values?|select)$/i.test(it));
  return hasList && tokens.slice(start, end).some(isColumn);
}
