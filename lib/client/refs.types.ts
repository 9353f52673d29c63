import type { SpellingsOf } from './actions.types.js';

/** An earlier call, as a ref sees it. */
type Source<Id = string, Data = unknown> = { id: Id; data: Data };

/** A ref names the id 1 as '1'. */
export type SourceWith<Id, Data> = Id extends string | number ? Source<`${Id}`, Data> : never;

/**
 * The type that a call's `refs` must fit. A valid ref keeps its type. An invalid ref gets a text
 * that says why, so that the compiler's error shows the ref and the reason.
 */
export type CheckedRefs<Refs, Args, Sources> = {
  [Target in keyof Refs]: CheckedRef<Refs[Target], `${Target & (string | number)}`, Args, Sources>;
};

type CheckedRef<Ref, Target extends string, Args, Sources> = Ref extends string
  ? [At<Args, Target>] extends [never]
    ? `The arguments have no path ${Target}`
    : [SourceData<Sources, IdIn<Ref>>] extends [never]
      ? `No earlier call has the id ${IdIn<Ref>}`
      : Fitting<Ref, Target, ValueOf<Ref, SourceData<Sources, IdIn<Ref>>>, At<Args, Target>>
  : Ref;

type Fitting<Ref extends string, Target extends string, Value, Wanted> = [Value] extends [never]
  ? `There is no data at ${Ref}`
  : true extends IsOpaque<Value | Wanted>
    ? Ref
    : // The server refuses a call whose source is absent, so an action never gets `undefined`.
      [Value] extends [Wanted | undefined]
      ? Ref
      : `The type of ${Ref} does not fit the argument ${Target}`;

type IdIn<Ref extends string> = Ref extends `${infer Id}.${string}` ? Id : Ref;

type ValueOf<Ref, Data> = Ref extends `${string}.${infer Path}` ? At<Data, Path> : Data;

/** `never` if no source can have this id. Where an id is known only at run time, any data fits. */
type SourceData<Sources, Id> =
  IsLiteral<Id> extends false
    ? unknown
    : [Extract<Sources, Source<Id>>] extends [never]
      ? DataIfPossible<Sources, Id>
      : Extract<Sources, Source<Id>>['data'];

type DataIfPossible<Sources, Id> =
  Sources extends Source<infer Ids, infer Data>
    ? Id extends Ids
      ? IsLiteral<Ids> extends true
        ? Data
        : unknown
      : never
    : never;

/** The type at a dotted path, or `never`. */
type At<Value, Path> = Path extends `${infer Key}.${infer Rest}`
  ? At<Member<Value, Key>, Rest>
  : Member<Value, Path>;

type Member<Value, Key> = Value extends unknown
  ? IsOpaque<Value> extends true
    ? unknown
    : IsLiteral<Key> extends false
      ? unknown
      : Value extends readonly (infer Element)[]
        ? Key extends `${number}`
          ? Key extends keyof Value
            ? Value[Key]
            : Element
          : never
        : Value extends object
          ? Value[SpellingsOf<Key> & keyof Value]
          : never
  : never;

/**
 * openapi-typescript writes `Record<string, never>` for an object whose fields are not documented.
 */
type IsOpaque<Value> = unknown extends Value
  ? true
  : Value extends Record<string, never>
    ? string extends keyof Value
      ? true
      : false
    : false;

type IsLiteral<Text> = Record<never, never> extends Record<Text & string, 0> ? false : true;
