import type { BatchItem } from '../batch/wire.js';
import type { JsendCode, JsendFail } from '../core/wire.js';
import type { FailsOfAction, IsDocumented, MembersOf, SpellingsOf } from './actions.types.js';
import type { JsendFailError } from './errors.js';
import type { FailsOfRoutes } from './routes.types.js';

/** One declared fail. A set of them is a union. */
type Fail = { code: JsendCode; data: unknown };

/** A client's `isFail`. Under a document's types, it takes only the codes that are declared. */
export interface JsendIsFail<Services, Paths> {
  <Code extends CodesOf<Services, Paths>>(
    error: unknown,
    code: Code,
  ): error is JsendFailError<DataOfCode<DataByCode<Services, Paths>, Code>> & {
    code: SpellingsOf<Code>;
  };
}

type CodesOf<Services, Paths> = [unknown, false] extends [Paths, IsDocumented<Services>]
  ? JsendCode
  : SpellingsOf<keyof DataByCode<Services, Paths>>;

/** Where several routes or actions declare one code, its `data` is their union. */
type DataByCode<Services, Paths> = {
  [One in FailsOf<Services, Paths> as One['code']]: One['data'];
};

type FailsOf<Services, Paths> = Extract<
  FailsOfAction<MembersOf<Services>> | FailsOfRoutes<Paths>,
  Fail
>;

type DataOfCode<Fails, Code> = Code extends JsendCode
  ? Fails extends Record<`${Code}`, infer Data>
    ? Data
    : unknown
  : never;

/** The item of an action with these fails. A declared `code` narrows a fail's `data`. */
export type ItemOf<Data, Fails> = [CodesWithData<Fails>] extends [never]
  ? BatchItem<Data>
  : | Exclude<BatchItem<Data>, JsendFail>
    | DeclaredItem<Fails>
    | FailItem<{ code?: OtherCodes<CodesWithData<Fails>>; data: unknown }>
    // Lets a program compare `code` with any value, and adds nothing to the type of `data`.
    | FailItem<{ code: JsendCode; data: never }>;

type FailItem<Members> = Members & Omit<Extract<BatchItem, JsendFail>, 'code' | 'data'>;

type DeclaredItem<One> = One extends Fail
  ? FailItem<{ code: SpellingsOf<One['code']>; data: One['data'] }>
  : never;

type CodesWithData<One> = One extends Fail
  ? unknown extends One['data']
    ? never
    : SpellingsOf<One['code']>
  : never;

/**
 * TypeScript cannot say "any code but these", so this lists each broad kind of code that includes
 * no declared code.
 */
type OtherCodes<Declared, Kind = BroadCodes> = Kind extends unknown
  ? [Extract<Declared, Kind>] extends [never]
    ? Kind
    : never
  : never;

type BroadCodes = number | `${string}_error` | `${Letter | Uppercase<Letter>}${string}`;

type Letter = CharactersOf<'abcdefghijklmnopqrstuvwxyz'>;

type CharactersOf<Text> = Text extends `${infer First}${infer Rest}`
  ? First | CharactersOf<Rest>
  : never;
