import type { NestInterceptor, Type } from '@nestjs/common';
import { DEFAULT_FAIL_STATUS } from './http/status-codes.js';
import {
  aBoolean,
  aFunction,
  aName,
  anInteger,
  type OptionRules,
  rule,
  withDefaults,
} from './support/option-rules.js';
import type { JsendCode, JsendEnvelope, JsendStatus } from './wire.js';

/** What `onError` is told beside the exception. */
export interface ErrorContext {
  readonly request: unknown;
  readonly statusCode: number;
  readonly body: JsendEnvelope;
}

interface EnvelopeContext {
  readonly status: JsendStatus;
  readonly statusCode: number;
  readonly code: JsendCode | undefined;
  readonly exception: unknown;
}

type Mapper = Settings['mapException'][number];

/** The core's options, as an app gives them. */
type CoreOptions = Partial<Omit<Settings, 'mapException' | 'formatFields'>> & {
  readonly mapException?: Mapper | readonly Mapper[];
};

/** The core's options, checked and with their defaults. `JsendOptions` describes each. */
export interface Settings {
  readonly failStatus: number;
  readonly exposeErrors: boolean;
  readonly successCode: boolean | number;
  readonly codeFromBody: boolean;
  readonly voidStatus?: number;
  readonly strict: boolean;
  readonly failAsError: boolean;
  readonly alwaysOk: boolean;
  readonly exclude: readonly (Type<unknown> | string)[];
  readonly serializers: readonly Type<NestInterceptor>[];
  readonly mapException: readonly ((exception: unknown) => unknown)[];
  /** Makes the field map to send from an app's own fields. The validation part supplies it. */
  readonly formatFields: (fields: unknown) => unknown;
  message?(
    context: EnvelopeContext & { request: unknown; message?: string; data: unknown },
  ): unknown;
  optional?(request: unknown, context: EnvelopeContext): unknown;
  onError?(exception: unknown, context: ErrorContext): unknown;
}

export const SETTINGS = Symbol.for('nestjs-jsend:settings');

export const interceptorClasses = rule(
  'a list of interceptor classes',
  (list) =>
    Array.isArray(list) &&
    list.every((it) => aFunction.accepts(it) && (it as Type).prototype !== undefined),
);

export const CORE_RULES: OptionRules<CoreOptions> = {
  failStatus: anInteger(400, 499),
  exposeErrors: aBoolean,
  successCode: rule(
    'true, false or an integer',
    (value) => aBoolean.accepts(value) || Number.isSafeInteger(value),
  ),
  codeFromBody: aBoolean,
  voidStatus: anInteger(200, 299),
  strict: aBoolean,
  failAsError: aBoolean,
  alwaysOk: aBoolean,
  exclude: rule(
    'a list of controller classes and route paths',
    (list) =>
      Array.isArray(list) && list.every((item) => aName.accepts(item) || aFunction.accepts(item)),
  ),
  serializers: interceptorClasses,
  message: aFunction,
  optional: aFunction,
  mapException: rule('a function or a list of functions', (value) =>
    [value].flat().every(aFunction.accepts),
  ),
  onError: aFunction,
};

export function toCoreSettings(
  { mapException = [], ...options }: CoreOptions,
  formatFields: Settings['formatFields'],
): Settings {
  const defaults = {
    failStatus: DEFAULT_FAIL_STATUS,
    exposeErrors: process.env.NODE_ENV !== 'production',
    successCode: false,
    codeFromBody: false,
    strict: false,
    failAsError: false,
    alwaysOk: false,
    exclude: [],
    serializers: [],
  };
  return { ...withDefaults(defaults, options), mapException: [mapException].flat(), formatFields };
}
