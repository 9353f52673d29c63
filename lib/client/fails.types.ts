import type { BatchItem, JsendCode, JsendFail } from '../envelope/wire.js';
import type { JsendFailError } from './errors.js';

/** One declared fail. A set of them is a union. */
export type Fail<Code extends JsendCode = JsendCode, Data = unknown> = { code: Code; data: Data };

/** An action that declares no fails has `Record<string, never>`, whose keys are no codes. */
export type DeclaredCode<Fails> = string extends keyof Fails ? never : Spellings<keyof Fails>;

/** A document's keys do not tell 404 from '404'. */
export type Spellings<Code> = Code extends number
  ? Code | `${Code}`
  : Code extends `${infer Numeric extends number}`
    ? Code | Numeric
    : Code;

/** The fails of an action, from its `data` by code. */
export type FailsIn<Fails> = string extends keyof Fails
  ? never
  : { [Code in keyof Fails]: Fail<Code & JsendCode, Fails[Code]> }[keyof Fails];

/** The `data` of these fails by code. Several routes or actions may declare one code. */
export type DataByCode<Fails> = {
  [One in Fails as One extends Fail ? `${One['code']}` : never]: One extends Fail
    ? One['data']
    : never;
};

/** A client's `isFail`. It takes these `Codes`, and `Fails` has their `data` by code. */
export interface JsendIsFail<Codes, Fails> {
  <Code extends Codes>(
    error: unknown,
    code: Code,
  ): error is JsendFailError<DataOfCode<Fails, Code>> & { code: Spellings<Code> };
}

type DataOfCode<Fails, Code> = Code extends JsendCode
  ? Fails extends Record<`${Code}`, infer Data>
    ? Data
    : unknown
  : never;

/** The item of an action with these fails. A declared `code` narrows a fail's `data`. */
export type ItemOf<Data, Fails> = [WithData<Fails>] extends [never]
  ? BatchItem<Data>
  : | Exclude<BatchItem<Data>, JsendFail>
    | FailItem<WithData<Fails>>
    | FailItem<{ code?: OtherCodes<WithData<Fails>['code']>; data: unknown }>
    // Lets a program compare `code` with any value, and adds nothing to the type of `data`.
    | FailItem<{ code: JsendCode; data: never }>;

type FailItem<Members> = Members & Omit<Extract<BatchItem, JsendFail>, 'code' | 'data'>;

type WithData<Fails> =
  Fails extends Fail<infer Code, infer Data>
    ? unknown extends Data
      ? never
      : { code: Spellings<Code>; data: Data }
    : never;

/** No type says "any code but these". So this is each broad kind of code that holds none of them. */
type OtherCodes<Declared, Kind = BroadCodes> = Kind extends unknown
  ? [Extract<Declared, Kind>] extends [never]
    ? Kind
    : never
  : never;

type BroadCodes = number | Lowercase<string> | Uppercase<string> | `${string}_error`;
