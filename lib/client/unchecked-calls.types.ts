import type { BatchCall } from '../batch/wire.js';

/**
 * Looser than `BatchCall`, which a union of calls may not fit: there each call's `refs` has the
 * other calls' keys as `undefined`.
 */
export type NamesService = Pick<BatchCall, 'service'>;

/**
 * `Then`, if these calls cannot be checked: the client has no types, a service is named by any
 * `string`, or the types or a part of a call are still a type parameter. Otherwise `never`.
 */
export type IfUnchecked<Services, Call extends NamesService, Then> =
  | (string extends Call['service'] ? Then : never)
  | (unknown extends Services ? Then : never)
  | ([Call] extends [never] ? Then : never)
  | IfGeneric<Services, Then>
  | IfGeneric<PartsOf<Call>, Then>;

type PartsOf<Call> = Call extends unknown ? Call[keyof Call] : never;

// `Then` if `Type` is still a type parameter. A conditional type cannot tell, since nothing fits it
// while it is deferred. A deferred index falls back to its constraint, which for `keyof` is any
// key.
type IfGeneric<Type, Then> = { known: never; generic: Then }[KindOfKey<
  keyof ([Type] extends [never] ? { known: 0 } : { known: 1 })
>];

type KindOfKey<Key> = Key extends string ? (string extends Key ? 'generic' : 'known') : 'generic';
