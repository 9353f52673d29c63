// What `nestjs-jsend infer` writes, and `withJsend` reads. Users commit the file, so every later
// release must still read format 1. It is plain data: importing the app's classes would change the
// order in which the app's files load.
import type { Schema } from '../openapi.types.js';

/**
 * Every schema here is JSON Schema as in OpenAPI 3.1, with only these keywords: `type` (one name,
 * which may be `null`), `enum`, `format`, `items`, `minItems`, `maxItems`, `properties`, `required`,
 * `additionalProperties`, `anyOf`, `description` and `$ref`. `{}` is anything. A reference reads
 * `#/components/schemas/KEY`, with a key of `types`.
 */
export interface Metadata {
  readonly format: 1;
  /** The controllers, action services, guards, pipes and interceptors. */
  readonly classes: readonly InferredClass[];
  readonly types: Readonly<Record<string, InferredType>>;
}

export interface InferredClass {
  readonly name: string;
  /** The paths of its `@Controller`, if they are constants. They tell two classes of one name apart. */
  readonly paths?: readonly string[];
  /** The versions of its `@Controller`, if they are constant strings. */
  readonly versions?: readonly string[];
  /** Handlers, and `canActivate`, `transform` or `intercept`. Inherited ones are included. */
  readonly methods: Readonly<Record<string, InferredMethod>>;
}

export interface InferredMethod {
  /** Absent for a guard, a pipe or an interceptor. Empty if the handler never returns a success. */
  readonly results?: readonly InferredResult[];
  /** A handler also has those of its custom parameter decorators and of its nameless guards. */
  readonly failures: readonly InferredFailure[];
  /** Set if the method may fail in a way that could not be followed. */
  readonly hasGaps?: true;
  /** Set for an interceptor that may change the result, whose type is then not known. */
  readonly changesResult?: true;
}

export type InferredResult =
  /** A stream, a buffer or a file, which gets no envelope. */
  | { readonly kind: 'raw' }
  /** `undefined` or `void`. */
  | { readonly kind: 'void' }
  | { readonly kind: 'data'; readonly data: Schema }
  /** `Jsend.success` or a catalogue entry, with the `statusCode` that it names, if any. */
  | { readonly kind: 'reply'; readonly data: Schema; readonly statusCode?: Schema };

/**
 * What a method throws or returns, in enough detail to build a like exception. Each part is a
 * schema. A constant is a schema with one `enum` value, and an absent part is `undefined`.
 */
export type InferredFailure = ThrownError | FailingReply | DatabaseFailure;

interface Mappable {
  /** Set if the command has read the app's `mapException`, and has applied it already. */
  readonly isMapped?: true;
}

/** An `HttpException`, a `@Fail()` class, or another error class of the project. */
export interface ThrownError extends Mappable {
  readonly kind: 'error';
  /** The name of its class. */
  readonly name: string;
  /** The options of `@Fail`, if the class has that decorator. */
  readonly fail?: { readonly code?: Schema; readonly statusCode?: Schema };
  readonly http?: {
    /** The nearest class that `@nestjs/common` exports, such as `NotFoundException`. */
    readonly base: string;
    /** What `getStatus()` and `getResponse()` return. */
    readonly status: Schema;
    readonly response: Schema;
  };
  readonly message?: Schema;
  /** Its `code` property, or else its `errorCode`. */
  readonly code?: Schema;
  readonly data?: Schema;
}

/** A reply, a catalogue entry, or one of this package's exceptions. */
export interface FailingReply extends Mappable {
  readonly kind: 'reply';
  /** A label for the example. */
  readonly name: string;
  readonly status: 'fail' | 'error';
  /** Set for an exception, since `mapException` never sees a reply. */
  readonly exception?: 'JsendFailException' | 'JsendErrorException' | 'JsendFieldException';
  readonly statusCode?: Schema;
  readonly message?: Schema;
  readonly code?: Schema;
  readonly data?: Schema;
}

/** What a query may be refused for. It is a failure of the document only under `databaseFails`. */
export interface DatabaseFailure {
  readonly kind: 'database';
  readonly violation: 'duplicate' | 'missingReference' | 'stillReferenced' | 'notFound' | 'invalid';
}

export interface InferredType {
  /** The name that its schema should have. Two types may want the same one. */
  readonly name: string;
  /** The type as `JSON.stringify` writes it. */
  readonly schema: Schema;
  /** Set for an entity, whose schema heeds its columns and relations. */
  readonly isEntity?: true;
  /** For a class: what a class serializer makes of it. */
  readonly serialization?: Serialization;
}

/** The decorators of class-transformer on a class, as far as they apply on the way to JSON. */
export interface Serialization {
  /** From `@Exclude()` or `@Expose()` on the class. */
  readonly strategy?: 'excludeAll' | 'exposeAll';
  /** The fields, and the getters and methods that have `@Expose`. */
  readonly members: Readonly<Record<string, SerializedMember>>;
}

export interface SerializedMember {
  /** `{}` under `@Transform`. */
  readonly schema: Schema;
  readonly isOptional?: true;
  readonly exclude?: true;
  readonly expose?: {
    readonly name?: string;
    readonly groups?: readonly string[];
    readonly since?: number;
    readonly until?: number;
  };
}
