import {
  type AppSettings,
  type BatchRouteSettings,
  toBatchRouteSettings,
  toBatchSettings,
} from '../batch/settings.js';
import { CORE_RULES, toCoreSettings } from '../core/settings.js';
import {
  aBoolean,
  anObject,
  checkOptions,
  listOf,
  oneOf,
  type OptionRules,
  readOptions,
  rule,
} from '../core/support/option-rules.js';
import { isRecord } from '../core/support/values.js';
import type { JsendLegacyOptions } from '../legacy/legacy-options.js';
import { keepingErrors, toLegacySettings } from '../legacy/settings.js';
import { formatFields } from '../validation/field-map.js';
import { toValidationSettings } from '../validation/settings.js';
import type { JsendModuleOptions, JsendMountOptions, JsendOptions } from './jsend-options.js';
import { type JsendWarningName, WARNING_NAMES } from './warning-names.js';

/** The options of every part, checked and with their defaults. */
export interface ModuleSettings extends AppSettings {
  readonly legacy: JsendLegacyOptions | undefined;
  readonly ignoreWarnings: readonly JsendWarningName[];
}

/** The options that decide what the module registers, checked and with their defaults. */
export interface Mount {
  readonly global: boolean;
  readonly batchRoute: BatchRouteSettings;
}

const RULES: OptionRules<JsendOptions> = {
  ...CORE_RULES,
  validation: rule(
    'true, false or the options of ValidationPipe',
    (value) => aBoolean.accepts(value) || isRecord(value),
  ),
  legacy: anObject,
  batch: anObject,
  ignoreWarnings: listOf(oneOf(...WARNING_NAMES)),
};

const MOUNT_RULES: OptionRules<JsendMountOptions> = {
  global: aBoolean,
  batchRoute: rule('false or { path, decorators }', (value) => value === false || isRecord(value)),
};

export const OPTION_NAMES = Object.keys(RULES);

/** Throws for an option that is unknown or wrong. */
export function toSettings(given: JsendOptions): ModuleSettings {
  const options = readOptions(given, OPTION_NAMES);
  checkOptions('JsendModule', options, RULES);
  const {
    batch,
    validation: pipeOptions,
    legacy: forOldClients,
    ignoreWarnings = [],
    ...core
  } = options;
  const validation = toValidationSettings(pipeOptions);
  const legacy = forOldClients && toLegacySettings(forOldClients);
  return {
    ...toCoreSettings(core, (fields) => formatFields(fields, validation)),
    batch: toBatchSettings(batch),
    validation: legacy?.exceptionFactory ? keepingErrors(validation) : validation,
    legacy,
    ignoreWarnings,
  };
}

/** Throws for the options that `forRootAsync` takes only beside its factory. */
export function assertNoMountOptions(options: JsendOptions): void {
  const name = Object.keys(MOUNT_RULES).find((it) => isRecord(options) && it in options);
  if (name)
    throw new TypeError(`JsendModule: give "${name}" beside useFactory, not in what it returns.`);
}

/** The options of `forRoot`, without those that `toMount` reads. */
export function withoutMount(options: JsendModuleOptions): JsendOptions {
  const entries = Object.entries(readOptions(options, OPTION_NAMES));
  return Object.fromEntries(entries.filter(([name]) => !Object.hasOwn(MOUNT_RULES, name)));
}

/** Throws for an option that is wrong. */
export function toMount({ global = true, batchRoute = {} }: JsendMountOptions): Mount {
  checkOptions('JsendModule', { global, batchRoute }, MOUNT_RULES);
  return { global, batchRoute: toBatchRouteSettings(batchRoute) };
}
