import type { Violation } from './violation.js';

type FieldByName = ReadonlyMap<string, string>;

/** The keys of the field map for a violation. There is always at least one. */
export function fieldsOf(
  { constraint, columns = [], paths = [] }: Violation,
  fieldByName: FieldByName,
): string[] {
  const ofConstraint = constraint && fieldByName.get(constraint);
  if (ofConstraint) return [ofConstraint];
  const fields = [
    ...columns.map((column) => fieldByName.get(column) ?? column),
    ...paths.map((path) => fieldOfPath(path, fieldByName)),
  ];
  return fields.length > 0 ? fields : ['_root'];
}

/** An error does not tell a nested field from a map's key, so only a listed path is sent whole. */
function fieldOfPath(path: string, fieldByName: FieldByName): string {
  const [first = ''] = path.split('.', 1);
  return fieldByName.get(path) ?? fieldByName.get(first) ?? first;
}
