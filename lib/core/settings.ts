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
import type { JsendEnvelope, JsendStatus } from './wire.js';

/** What `onError` is told beside the exception. */
export interface ErrorContext {
  readonly request: unknown;
  readonly statusCode: number;
  readonly body: JsendEnvelope;
}

/** The core's options, checked and with their defaults. `JsendOptions` describes each. */
export interface Settings {
  readonly failStatus: number;
  readonly exposeErrors: boolean;
  readonly successCode: boolean;
  readonly voidStatus?: number;
  readonly strict: boolean;
  readonly failAsError: boolean;
  readonly alwaysOk: boolean;
  readonly exclude: readonly (Type<unknown> | string)[];
  readonly serializers: readonly Type<NestInterceptor>[];
  optional?(request: unknown, response: { status: JsendStatus; statusCode: number }): unknown;
  mapException?(exception: unknown): unknown;
  onError?(exception: unknown, context: ErrorContext): unknown;
}

export const SETTINGS = Symbol.for('nestjs-jsend:settings');

export const interceptorClasses = rule(
  'a list of interceptor classes',
  (list) =>
    Array.isArray(list) &&
    list.every((it) => aFunction.accepts(it) && (it as Type).prototype !== undefined),
);

export const CORE_RULES: OptionRules<Settings> = {
  failStatus: anInteger(400, 499),
  exposeErrors: aBoolean,
  successCode: aBoolean,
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
  optional: aFunction,
  mapException: aFunction,
  onError: aFunction,
};

export function toCoreSettings(options: Partial<Settings>): Settings {
  const defaults = {
    failStatus: DEFAULT_FAIL_STATUS,
    exposeErrors: process.env.NODE_ENV !== 'production',
    successCode: false,
    strict: false,
    failAsError: false,
    alwaysOk: false,
    exclude: [],
    serializers: [],
  };
  return withDefaults(defaults, options);
}
