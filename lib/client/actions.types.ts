import type { JsendCallOptions } from './client.types.js';
import type { JsendFailError } from './errors.js';
import type { Jsonified, Sendable } from './json.types.js';

/** Tags an action's type from an OpenAPI document, to tell it from a field of a class. */
interface Documented<Action> {
  readonly '~documented': Action;
}

/**
 * The type argument of `createJsendClient`, from what openapi-typescript makes of the server's
 * document: `ActionsOf<components['schemas']['JsendActions']>`.
 */
export type ActionsOf<Schema> = {
  [Service in keyof Schema]: { [Name in keyof Schema[Service]]: Documented<Schema[Service][Name]> };
};

/** Whether these types come from `ActionsOf`, and not from classes. */
export type IsDocumented<Services> = AreDocumented<MembersOf<Services>>;

/** The actions of all services, as a union. */
export type MembersOf<Services> = {
  [Service in keyof Services]: Services[Service][keyof Services[Service]];
}[keyof Services];

type AreDocumented<Members> = unknown extends Members
  ? false
  : [Members] extends [never]
    ? false
    : [Members] extends [Documented<unknown>]
      ? true
      : false;

/** The actions of each service, as functions that call the server. */
export type JsendActions<Services> = {
  readonly [Service in keyof Services]: {
    readonly [
      Name in keyof Services[Service] as Services[Service][Name] extends
        ((...parameters: never[]) => unknown) | Documented<unknown>
        ? Name
        : never
    ]: ActionCaller<Services[Service][Name]>;
  };
};

type ActionCaller<Member> = Member extends (...parameters: infer Parameters) => infer Result
  ? (
      ...call: CallWith<Parameters extends readonly [] ? void : Parameters[0]>
    ) => Promise<Jsonified<Unwrapped<Emitted<Awaited<Result>>>>>
  : Member extends Documented<infer Action>
    ? JsendAction<
        Field<Action, 'args', void>,
        Field<Action, 'data', unknown>,
        Field<Action, 'fails', unknown>
      >
    : never;

type Field<Action, Key, Otherwise> = Key extends keyof Action ? Action[Key] : Otherwise;

// With `object`, the options may be a context that shares no key with them, as TanStack Query's is.
type CallWith<Args> = undefined extends Args
  ? [args?: Sendable<Args>, options?: JsendCallOptions & object]
  : [args: Sendable<Args>, options?: JsendCallOptions & object];

/** An action that is typed by `ActionsOf`, as a function that calls the server. */
export interface JsendAction<Args, Data, Fails> {
  /** Returns the `data` of a success, or rejects. */
  (...call: CallWith<Args>): Promise<Data>;
  /**
   * Whether `error` is a fail with this declared `code`. If so, its `data` has the declared type.
   */
  readonly isFail: <Code extends DeclaredCode<Fails>>(
    error: unknown,
    code: Code,
  ) => error is JsendFailError<Fails[Spellings<Code> & keyof Fails]> & { code: Spellings<Code> };
}

/** An action that declares no fails has `Record<string, never>`, whose keys are not codes. */
type DeclaredCode<Fails> = string extends keyof Fails ? never : Spellings<keyof Fails>;

/** A document's keys do not tell 404 from '404'. */
type Spellings<Code> = Code extends number
  ? Code | `${Code}`
  : Code extends `${infer Numeric extends number}`
    ? Code | Numeric
    : Code;

// `Spellings` stays unexported, so that a user's declaration files can inline it. They could not
// name an exported type that the entry point lacks.
export type SpellingsOf<Code> = Spellings<Code>;

/** The fails that an action declares, as a union. An action that is typed by a class has none. */
export type FailsOfAction<Member> =
  Member extends Documented<{ fails: infer Fails }>
    ? string extends keyof Fails
      ? never
      : { [Code in keyof Fails]: { code: Code; data: Fails[Code] } }[keyof Fails]
    : never;

type Emitted<Result> = Result extends {
  forEach(next: (value: infer Value) => void): Promise<void>;
  subscribe: unknown;
}
  ? Value
  : Result;

/** An explicit success resolves to its data. A fail or an error rejects, and so adds no type. */
type Unwrapped<Result> = Result extends {
  status: infer Status;
  data: infer Data;
  withOptional: unknown;
}
  ? 'success' extends Status
    ? Data
    : never
  : Result;
