type Method = (...args: never[]) => unknown;
type Unsent = Method | symbol | undefined;

/**
 * A type as it is after `JSON.stringify` and `JSON.parse`: a `Date` is a string, methods are gone.
 */
export type Jsonified<Value> = unknown extends Value
  ? Value
  : Value extends string | number | boolean | null
    ? Value
    : Value extends { toJSON(): infer Json }
      ? Jsonified<Json>
      : Value extends Unsent | void
        ? null
        : Value extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
          ? Record<string, never>
          : Value extends readonly unknown[]
            ? { -readonly [Index in keyof Value]: Jsonified<Value[Index]> }
            : Value extends object
              ? JsonifiedObject<Value>
              : never;

type JsonifiedObject<Value> = {
  [Key in keyof Value as SentKey<Key, Value[Key]>]: JsonifiedProperty<Value[Key]>;
};

type SentKey<Key, Property> = Key extends symbol
  ? never
  : unknown extends Property
    ? Key
    : [Property] extends [Unsent]
      ? never
      : Key;

/** Inside an object, `undefined` leaves the key out instead of becoming `null`. */
type JsonifiedProperty<Property> = Property extends undefined ? undefined : Jsonified<Property>;

/** What may be sent for a parameter: a date in any form that JSON can carry, and no methods. */
export type Sendable<Value> = unknown extends Value
  ? Value
  : Value extends Date
    ? Date | string | number
    : Value extends readonly (infer Element)[]
      ? Element[] extends Value
        ? readonly Sendable<Element>[]
        : { readonly [Index in keyof Value]: Sendable<Value[Index]> }
      : Value extends object
        ? { [Key in keyof Value as SentKey<Key, Value[Key]>]: Sendable<Value[Key]> }
        : Value;
