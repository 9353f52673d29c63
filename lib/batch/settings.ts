import type { Runtime } from '../core/runtime.js';
import { interceptorClasses } from '../core/settings.js';
import {
  aFunction,
  aName,
  anInteger,
  anObject,
  checkOptions,
  oneOf,
  type OptionRules,
  readOptions,
  rule,
  withDefaults,
} from '../core/support/option-rules.js';
import type { SettingsWithValidation } from '../validation/settings.js';
import type { JsendBatchOptions, JsendBatchRouteOptions } from './batch-options.js';

type WithDefaults<Options, Unset extends keyof Options> = Readonly<
  Required<Omit<Options, Unset>> & Pick<Options, Unset>
>;

export type BatchSettings = WithDefaults<
  JsendBatchOptions,
  'transaction' | 'inTransaction' | 'aroundCall' | 'onItem' | 'deadlineMs'
>;
/** The settings of core, validation and batch together, since a call needs all three. */
export interface AppSettings extends SettingsWithValidation {
  readonly batch: BatchSettings;
}

export type AppRuntime = Runtime<AppSettings>;

/** `false` where no batch route is mounted. */
export type BatchRouteSettings = Required<JsendBatchRouteOptions> | false;

export const LONGEST_TIMER = 2 ** 31 - 1;

const BATCH_RULES: OptionRules<JsendBatchOptions> = {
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

const ROUTE_RULES: OptionRules<JsendBatchRouteOptions> = {
  path: aName,
  decorators: rule(
    'a list of decorators, such as [Public()]',
    (list) => Array.isArray(list) && list.every(aFunction.accepts),
  ),
};

/** Throws for an option that is unknown or wrong. */
export function toBatchSettings(given: JsendBatchOptions = {}): BatchSettings {
  const options = readOptions(given, Object.keys(BATCH_RULES));
  checkOptions('JsendModule', options, BATCH_RULES, 'batch.');
  return withDefaults(BATCH_DEFAULTS, options);
}

/** Throws for an option that is unknown or wrong. */
export function toBatchRouteSettings(options: JsendBatchRouteOptions | false): BatchRouteSettings {
  if (options === false) return false;
  checkOptions('JsendModule', options, ROUTE_RULES, 'batchRoute.');
  return withDefaults({ path: 'batch', decorators: [] }, options);
}
