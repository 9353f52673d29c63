import type { FactoryProvider, ModuleMetadata, NestInterceptor, Type } from '@nestjs/common';
import type { JsendBatchOptions, JsendBatchRouteOptions } from '../batch/batch-options.js';
import type { BatchCall } from '../batch/wire.js';
import type { JsendReply } from '../core/replies/reply.js';
import type { JsendCode, JsendEnvelope, JsendStatus } from '../core/wire.js';
import type { JsendLegacyOptions } from '../legacy/legacy-options.js';
import type { JsendValidationOptions } from '../validation/jsend-validation.pipe.js';
import type { JsendWarningName } from './warning-names.js';

// Hooks are declared as methods, so that an app can give `request` the type of its own adapter.

/** What `onError` is told beside the exception. */
export interface JsendErrorContext<Request = unknown> {
  /** The adapter's request, a call's proxy of it, or the `context` given to `handleRequests`. */
  request: Request;
  /** The real HTTP status, also under `alwaysOk`. */
  statusCode: number;
  /** The envelope or batch item that the client gets. */
  body: JsendEnvelope;
  /** The batch call that failed, if it was one. */
  call?: BatchCall;
}

/** What `message` is told of an envelope or batch item. */
export interface JsendMessageContext<Request = unknown> {
  /** The adapter's request, a call's proxy of it, or the `context` given to `handleRequests`. */
  request: Request;
  /** The kind of envelope, as it is sent. */
  status: JsendStatus;
  /** The real HTTP status, also under `alwaysOk`. */
  statusCode: number;
  /** The envelope's `code`, if it has one. */
  code?: JsendCode;
  /** The message that would be sent. A plain result has none. */
  message?: string;
  /** The envelope's `data`. */
  data: unknown;
  /** What was thrown, before `mapException`. */
  exception?: unknown;
}

/** A `mapException` function. It has a method's type, so that an app can narrow `exception`. */
type ExceptionMapper = { map(exception: unknown): JsendReply | Error | undefined }['map'];

/** The options that `forRootAsync` gets from its factory. */
export interface JsendOptions {
  /** The HTTP status of a fail that names none. Default: 412. */
  failStatus?: number;
  /**
   * Send an unexpected error's `message` and `data`. Default: unless `NODE_ENV` is `production`.
   */
  exposeErrors?: boolean;
  /** Add `code` to every success: this number, or with `true` the HTTP status. Default: false. */
  successCode?: boolean | number;
  /**
   * Send the `code` in an `HttpException`'s body as the envelope's, unless the exception has its
   * own.
   */
  codeFromBody?: boolean;
  /** The HTTP status when a handler returns `undefined` and chose no status itself. */
  voidStatus?: number;
  /** Send only the keys of the JSend specification, with a numeric `code`. Default: false. */
  strict?: boolean;
  /** Send each fail as an error, with its message, code and data. Default: false. */
  failAsError?: boolean;
  /** Send every envelope with HTTP 200. Default: false. */
  alwaysOk?: boolean;
  /**
   * Controllers and route paths to leave alone, such as `'metrics/*'`, without the global prefix.
   */
  exclude?: readonly (Type<unknown> | string)[];
  /** More interceptor classes that are shown only a reply's `data`, as Nest's serializers are. */
  serializers?: readonly Type<NestInterceptor>[];
  /** Returns the `message` of an envelope or batch item, or `undefined` to keep it. Synchronous. */
  message?(context: JsendMessageContext): string | undefined;
  /**
   * Returns extra top-level keys for a response, such as a request id. Synchronous. `status` is the
   * envelope's, as it is sent. `statusCode` is the real HTTP status, also under `alwaysOk`.
   */
  optional?(
    request: unknown,
    // There is always one. As a rest parameter, it lets a hook call another with the request alone.
    ...response: {
      status: JsendStatus;
      statusCode: number;
      code?: JsendCode;
      exception?: unknown;
    }[]
  ): object | undefined;
  /**
   * Is asked first about each exception, and returns a reply or an exception to send in its place.
   * `undefined` leaves the exception to the usual rules. In a list, the first result wins.
   * Synchronous.
   */
  mapException?: ExceptionMapper | readonly ExceptionMapper[];
  /**
   * Is told of each exception, fails and batch calls included. The response does not wait for it.
   */
  onError?(exception: unknown, context: JsendErrorContext): unknown;
  /** Installs `JsendValidationPipe` globally, with these options. Default: false. */
  validation?: boolean | JsendValidationOptions;
  /** Keeps the old responses for old clients, while new ones get JSend. */
  legacy?: JsendLegacyOptions;
  /** Limits and hooks of the batch dispatcher. */
  batch?: JsendBatchOptions;
  /** The start-up warnings not to log, by the name that each ends with. */
  ignoreWarnings?: readonly JsendWarningName[];
}

/** The options that decide what the module registers, and so cannot come from a factory. */
export interface JsendMountOptions {
  /** `false` mounts no batch route. `ActionDispatcher` works either way. */
  batchRoute?: false | JsendBatchRouteOptions;
  /** `false` registers no global interceptor or filter. Default: true. */
  global?: boolean;
}

/** The options of `JsendModule.forRoot`. */
export interface JsendModuleOptions extends JsendOptions, JsendMountOptions {}

/** A provider of options, for `useClass` and `useExisting`. */
export interface JsendOptionsFactory {
  /** Called once, at start-up. */
  createJsendOptions(): JsendOptions | Promise<JsendOptions>;
}

/**
 * The options of `JsendModule.forRootAsync`. Give one of `useFactory`, `useClass`, `useExisting`.
 */
export interface JsendModuleAsyncOptions extends JsendMountOptions {
  /** Modules that export what the factory needs. */
  imports?: ModuleMetadata['imports'];
  /** The providers passed to `useFactory`. */
  inject?: FactoryProvider['inject'];
  /** Gives the options. */
  useFactory?: (...dependencies: never[]) => JsendOptions | Promise<JsendOptions>;
  /** A class that the module instantiates to get the options. */
  useClass?: Type<JsendOptionsFactory>;
  /** A provider from `imports` that gives the options. */
  useExisting?: Type<JsendOptionsFactory>;
}
