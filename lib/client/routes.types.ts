import type {
  JsendCallOptions,
  JsendRequestOptions,
  JsendResponse,
  MaybeRaw,
  ParamValue,
  QueryValue,
} from './client.types.js';
import type { Sendable } from './json.types.js';

type Method = 'get' | 'post' | 'put' | 'patch' | 'delete' | 'head' | 'options';

// In these signatures, `Given` records what was passed for an optional argument. If the
// argument were required, the compiler would report a wrong count, and not what is missing.

/** `get` or `delete`, checked against the `paths` of openapi-typescript. */
export interface JsendRoute<Paths, Verb> {
  <Path extends string, const Given = undefined>(
    path: CheckedPath<Paths, Verb, Path, undefined, Given>,
    options?: Noting<Given, Path, OptionsOf<OperationOf<Paths, Verb, Path>, Path>>,
  ): Promise<UnlessRaw<Given, ResultOf<OperationOf<Paths, Verb, Path>>>>;
}

/** `post`, `put` or `patch`, checked against the `paths` of openapi-typescript. */
export interface JsendRouteWithBody<Paths, Verb> {
  <Path extends string, GivenBody = undefined, const Given = undefined>(
    path: CheckedPath<Paths, Verb, Path, GivenBody, Given>,
    body?: Noting<GivenBody, Path, BodyOf<OperationOf<Paths, Verb, Path>>>,
    options?: Noting<Given, Path, OptionsOf<OperationOf<Paths, Verb, Path>, Path>>,
  ): Promise<UnlessRaw<Given, ResultOf<OperationOf<Paths, Verb, Path>>>>;
}

/** `request`, checked against the `paths` of openapi-typescript. */
export interface JsendRouteRequest<Paths> {
  <Verb extends Method | Uppercase<Method>, Path extends string, const Given = undefined>(
    method: Verb,
    path: CheckedPath<Paths, Lowercase<Verb>, Path, Given, Given>,
    options?: Noting<Given, Path, RawOptionsOf<OperationOf<Paths, Lowercase<Verb>, Path>, Path>>,
  ): Promise<
    UnlessRaw<
      Given,
      JsendResponse<
        Lowercase<Verb> extends 'head' ? null : ResultOf<OperationOf<Paths, Lowercase<Verb>, Path>>
      >
    >
  >;
}

/** Always `Expected`. The first branch is never taken; the compiler infers `Given` from it. */
type Noting<Given, Path, Expected> = [Path] extends [never] ? Given : Expected;

/** `Response` under `raw: true`, and either type if only the running program knows `raw`. */
type UnlessRaw<Given, Result> = Given extends unknown
  ? 'raw' extends keyof Given
    ? string extends keyof Given
      ? Result
      : ByRaw<Given['raw'], Result>
    : Result
  : never;

type ByRaw<Raw, Result> = Raw extends true ? Response : Result;

// Avoids `keyof`, which would go through all the paths again for each call.
type OperationOf<Paths, Verb, Path> = Path extends string
  ? string extends Path
    ? never
    : Paths extends Record<Path, Record<Verb & string, infer Operation>>
      ? Operation
      : Verb extends 'head' // A GET route answers HEAD too.
        ? OperationOf<Paths, 'get', Path>
        : never
  : never;

/** `Path` if the call is right. Otherwise what the compiler's message should show in its place. */
type CheckedPath<Paths, Verb, Path extends string, GivenBody, Given> = Path extends unknown
  ? [OperationOf<Paths, Verb, Path>] extends [never]
    ? Later<PathsWith<Paths, Verb>, Path>
    : Complete<Path, Missing<OperationOf<Paths, Verb, Path>, Path, GivenBody, Given>>
  : Path;

type PathsWith<Paths, Verb> = {
  [Path in keyof Paths]: Paths[Path] extends Record<Verb & string, unknown> ? Path : never;
}[keyof Paths];

/**
 * Defers `Type` until `Path` is known. Otherwise the compiler would try to infer each call's `Path`
 * from all of `Type`.
 */
type Later<Type, Path> = [Type][Path extends unknown ? 0 : never];

type Complete<Path extends string, Needed extends string> = [Needed] extends [never]
  ? Path
  : `${Path} needs ${Needed}`;

// An argument of the type `any` fits `undefined`, but is not missing.
type Missing<Operation, Path, GivenBody, Given> =
  | (unknown extends GivenBody
      ? never
      : [GivenBody] extends [undefined]
        ? Operation extends { requestBody: object }
          ? 'a body'
          : never
        : never)
  | (unknown extends Given
      ? never
      : [Given] extends [undefined]
        ? | `params.${NamesIn<Path>}`
          | (Operation extends { parameters: { query: object } } ? 'a query' : never)
          | (IsText<Operation, GivenBody> extends true ? 'a content-type header' : never)
        : never);

/** Whether the body is a string for a route that takes no JSON. With no header, it would be JSON. */
type IsText<Operation, GivenBody> = unknown extends GivenBody
  ? false
  : [GivenBody] extends [string]
    ? Operation extends { requestBody?: { content: infer Content } }
      ? [Extract<keyof Content, `${string}json`>] extends [never]
        ? string extends BodyOf<Operation>
          ? true
          : false
        : false
      : false
    : false;

/**
 * Reads the names from the path, since a document omits those that a handler does not read by name.
 */
type NamesIn<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | NamesIn<Rest>
  : never;

type OptionsOf<Operation, Path> = JsendCallOptions &
  MaybeRaw &
  ParamsOption<ParametersIn<Operation, 'path'>, NamesIn<Path>> &
  QueryOption<Operation>;

type RawOptionsOf<Operation, Path> = OptionsOf<Operation, Path> &
  ([Operation] extends [never]
    ? unknown
    : Operation extends { requestBody: object }
      ? { body: BodyOf<Operation> }
      : { body?: BodyOf<Operation> });

type ParametersIn<Operation, Place extends string> = Operation extends {
  parameters: { [Key in Place]?: infer Parameters };
}
  ? Parameters
  : undefined;

type ParamsOption<Declared, Names extends string> = [Names] extends [never]
  ? unknown
  : string extends Names // The path has the type `any`.
    ? Pick<JsendRequestOptions, 'params'>
    : {
        params: {
          [Name in Names]: [Declared] extends [Record<Name, infer Value extends ParamValue>]
            ? [Declared] extends [never]
              ? ParamValue
              : Value
            : ParamValue;
        };
      };

type QueryOption<Operation, Declared = NonNullable<ParametersIn<Operation, 'query'>>> = [
  Declared,
] extends [never]
  ? unknown
  : Operation extends { parameters: { query: object } }
    ? { query: QueryOf<Declared> }
    : { query?: QueryOf<Declared> };

type QueryOf<Declared> = { [Name in keyof Declared]: InQuery<Declared[Name]> };

/** `null` is left out, as `undefined` is. */
type InQuery<Value> = unknown extends Value
  ? QueryValue | object
  : Value extends undefined
    ? null | undefined
    : Value extends QueryValue
      ? Value
      : Value extends readonly (infer Element)[]
        ? readonly InQuery<Element>[]
        : Value extends Record<string, never> // An object whose members the document does not list.
          ? object
          : QueryOf<Value>;

type BodyOf<Operation> = Operation extends { requestBody?: { content: infer Content } }
  ? unknown extends Content
    ? undefined
    : { [Type in keyof Content]: BodyOfType<Type, Content[Type]> }[keyof Content]
  : undefined;

type BodyOfType<Type, Schema> = Type extends `${string}json`
  ? Sendable<Schema>
  : Type extends 'multipart/form-data'
    ? FormData
    : Type extends 'application/x-www-form-urlencoded'
      ? URLSearchParams
      : string | Blob | ArrayBuffer | ArrayBufferView;

/** The JSON bodies of all of an operation's responses. A 204 or 205 reads as a success. */
type EnvelopesOf<Operation> = Operation extends { responses: infer Responses }
  ? {
      [Status in keyof Responses]: Status extends 204 | 205
        ? { status: 'success'; data: null }
        : Responses[Status] extends { content: { 'application/json': infer Body } }
          ? Body
          : never;
    }[keyof Responses]
  : never;

type ResultOf<Operation> = Operation extends unknown
  ? OrUnknown<SuccessData<EnvelopesOf<Operation>>>
  : never;

type SuccessData<Envelope> = Envelope extends { status: 'success'; data: infer Data }
  ? Data
  : never;

type OrUnknown<Data> = [Data] extends [never] ? unknown : Data;

/** The fails that any route declares, as a union. */
export type FailsOfRoutes<Paths> = {
  [Path in keyof Paths]: DeclaredFail<EnvelopesOf<Paths[Path][Method & keyof Paths[Path]]>>;
}[keyof Paths];

/** A fail that may have any code declares none. */
type DeclaredFail<Envelope> = Envelope extends {
  status: 'fail';
  code: infer Code;
  data: infer Data;
}
  ? string extends Code
    ? never
    : number extends Code
      ? never
      : { code: Code; data: Data }
  : never;
