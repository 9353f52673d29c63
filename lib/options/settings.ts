import { DEFAULT_FAIL_STATUS } from '../envelope/http-status.js';
import {
  aBoolean,
  aFunction,
  aName,
  anInteger,
  anObject,
  checkOptions,
  checkValue,
  listOf,
  oneOf,
  rule,
  type Rules,
  withDefaults,
} from '../support/option-rules.js';
import { isRecord } from '../support/values.js';
import { aMessageMode, type JsendValidationOptions } from '../validation/jsend-validation.pipe.js';
import type { JsendBatchOptions } from './batch-options.js';
import type { JsendOptions } from './jsend-options.js';
import { WARNING_NAMES } from './warning-names.js';

type WithDefaults<Options, Unset extends keyof Options> = Readonly<
  Required<Omit<Options, Unset>> & Pick<Options, Unset>
>;

export type BatchSettings = WithDefaults<
  JsendBatchOptions,
  'transaction' | 'inTransaction' | 'aroundCall' | 'onItem' | 'deadlineMs'
>;

/** The options, checked and with their defaults. */
export type Settings = WithDefaults<
  Omit<JsendOptions, 'batch' | 'validation'>,
  'voidStatus' | 'optional' | 'mapException' | 'onError'
> & { readonly batch: BatchSettings; readonly validation: JsendValidationOptions | undefined };

export const SETTINGS = Symbol.for('nestjs-jsend:settings');

const OWNER = 'JsendModule';
export const LONGEST_TIMER = 2 ** 31 - 1;

const interceptorClasses = rule(
  'a list of interceptor classes',
  (list) => Array.isArray(list) && list.every(isClass),
);

const RULES: Rules<JsendOptions> = {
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
  validation: rule(
    'true, false or the options of ValidationPipe',
    (value) => aBoolean.accepts(value) || isRecord(value),
  ),
  batch: anObject,
  ignoreWarnings: listOf(oneOf(...WARNING_NAMES)),
};

const BATCH_RULES: Rules<JsendBatchOptions> = {
  maxCalls: anInteger(1),
  maxConcurrency: anInteger(1),
  timeoutMs: anInteger(1, LONGEST_TIMER),
  maxDepth: anInteger(1),
  maxRefBytes: anInteger(0),
  typeDefs: anObject,
  transaction: aFunction,
  inTransaction: aFunction,
  middleware: oneOf('batch', 'call'),
  deadlineMs: anInteger(1, LONGEST_TIMER),
  maxResponseBytes: anInteger(1),
  aroundCall: aFunction,
  onItem: aFunction,
  routeOnly: interceptorClasses,
  scope: oneOf('request', 'call'),
};

const BATCH_DEFAULTS: BatchSettings = {
  maxCalls: 100,
  maxConcurrency: 10,
  timeoutMs: 30_000,
  maxDepth: 64,
  maxRefBytes: 1024 * 1024,
  maxResponseBytes: 64 * 1024 * 1024,
  typeDefs: {},
  routeOnly: [],
  scope: 'request',
  middleware: 'batch',
};

function isClass(value: unknown): boolean {
  return typeof value === 'function' && value.prototype !== undefined;
}

export function checkJsendOptions(options: JsendOptions): void {
  for (const name of ['global', 'batchRoute']) {
    if (isRecord(options) && name in options) {
      throw new TypeError(`${OWNER}: give "${name}" beside useFactory, not in what it returns.`);
    }
  }
  checkOptions(OWNER, options, RULES);
  checkOptions(OWNER, options.batch ?? {}, BATCH_RULES, 'batch.');
  const validation = typeof options.validation === 'object' ? options.validation : {};
  const { messages = 'all', plans = true } = validation;
  checkValue(OWNER, 'validation.messages', messages, aMessageMode);
  checkValue(OWNER, 'validation.plans', plans, aBoolean);
}

export function isModuleOption(name: string): boolean {
  return Object.hasOwn(RULES, name);
}

export function toSettings(options: JsendOptions): Settings {
  checkJsendOptions(options);
  const { batch = {}, validation, ...rest } = options;
  const defaults = {
    failStatus: DEFAULT_FAIL_STATUS,
    exposeErrors: process.env.NODE_ENV !== 'production',
    successCode: false,
    strict: false,
    failAsError: false,
    alwaysOk: false,
    exclude: [],
    serializers: [],
    ignoreWarnings: [],
  };
  return {
    ...withDefaults(defaults, rest),
    validation: validation === true ? {} : validation || undefined,
    batch: withDefaults(BATCH_DEFAULTS, batch),
  };
}
