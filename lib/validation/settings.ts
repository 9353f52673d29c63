import type { Settings } from '../core/settings.js';
import { aBoolean, checkValue, readOptions } from '../core/support/option-rules.js';
import { aMessageMode, type JsendValidationOptions } from './jsend-validation.pipe.js';
import { VALIDATION_KEYS } from './pipe-options.js';

/** The core's settings, with the options of the global pipe if there is one. */
export interface SettingsWithValidation extends Settings {
  readonly validation: JsendValidationOptions | undefined;
}

/** Throws for a wrong `messages` or `plans`. An unknown option only gets a start-up warning. */
export function toValidationSettings(
  option: boolean | JsendValidationOptions = false,
): JsendValidationOptions | undefined {
  if (typeof option === 'boolean') return option ? {} : undefined;
  if ('items' in option) {
    throw new TypeError(
      'JsendModule: "validation.items" would make every body a list. Give "items" to a JsendValidationPipe on one parameter.',
    );
  }
  const options = readOptions(option, VALIDATION_KEYS);
  const { messages = 'all', plans = true } = options;
  checkValue('JsendModule', 'validation.messages', messages, aMessageMode);
  checkValue('JsendModule', 'validation.plans', plans, aBoolean);
  return options;
}
