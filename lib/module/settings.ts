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
  rule,
} from '../core/support/option-rules.js';
import { isRecord } from '../core/support/values.js';
import { toValidationSettings } from '../validation/settings.js';
import type { JsendMountOptions, JsendOptions } from './jsend-options.js';
import { type JsendWarningName, WARNING_NAMES } from './warning-names.js';

/** The options of every part, checked and with their defaults. */
export interface ModuleSettings extends AppSettings {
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
  batch: anObject,
  ignoreWarnings: listOf(oneOf(...WARNING_NAMES)),
};

const MOUNT_RULES: OptionRules<JsendMountOptions> = {
  global: aBoolean,
  batchRoute: rule('false or { path, decorators }', (value) => value === false || isRecord(value)),
};

export const OPTION_NAMES = Object.keys(RULES);

/** Throws for an option that is unknown or wrong. */
export function toSettings(options: JsendOptions): ModuleSettings {
  for (const name of Object.keys(MOUNT_RULES)) {
    if (isRecord(options) && name in options) {
      throw new TypeError(`JsendModule: give "${name}" beside useFactory, not in what it returns.`);
    }
  }
  checkOptions('JsendModule', options, RULES);
  const { batch, validation, ignoreWarnings = [], ...core } = options;
  return {
    ...toCoreSettings(core),
    batch: toBatchSettings(batch),
    validation: toValidationSettings(validation),
    ignoreWarnings,
  };
}

/** Throws for an option that is wrong. */
export function toMount({ global = true, batchRoute = {} }: JsendMountOptions): Mount {
  checkOptions('JsendModule', { global, batchRoute }, MOUNT_RULES);
  return { global, batchRoute: toBatchRouteSettings(batchRoute) };
}
