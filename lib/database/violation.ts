export type ViolationKind =
  | 'duplicate'
  | 'missingReference'
  | 'stillReferenced'
  | 'notFound'
  | 'tooLong'
  | 'outOfRange'
  | 'invalid';

/** What a database or an ORM has refused, in words that all of them share. */
export interface Violation {
  readonly kind: ViolationKind;
  /** These may be sent, so a reader lists a name here only if it is sure that it is a column's. */
  readonly columns?: readonly string[];
  /** Dotted paths into a document. Any step after the first may be a key that a user chose. */
  readonly paths?: readonly string[];
  /** The name of a constraint or an index. It is looked up in `fields`, and is never sent. */
  readonly constraint?: string;
}

/** The text of an error's property, which is empty if the property holds anything else. */
export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : '';
}
