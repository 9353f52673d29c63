import type { BatchCall } from '../envelope/wire.js';

/**
 * Calls that cannot be checked: the client has no types, a service is named by any `string`, or the
 * types or a part of a call are still a type parameter.
 */
export type UncheckedCalls<Services, Call extends BatchCall> =
  | (string extends Call['service'] ? readonly Call[] : never)
  | (unknown extends Services ? readonly BatchCall[] : never)
  | ([Call] extends [never] ? readonly [] : never)
  | CallsIfGeneric<Services>
  | CallsIfGeneric<PartsOf<Call>>;

type PartsOf<Call> = Call extends unknown ? Call[keyof Call] : never;

// Nothing fits a conditional type that waits for a type parameter. An index that waits is replaced
// by its constraint, though, and that of a `keyof` is any key.
type CallsIfGeneric<Type> = { known: never; generic: readonly BatchCall[] }[KindOfKey<
  keyof ([Type] extends [never] ? { known: 0 } : { known: 1 })
>];

type KindOfKey<Key> = Key extends string ? (string extends Key ? 'generic' : 'known') : 'generic';
