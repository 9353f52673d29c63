import type { ValidationError } from '@nestjs/common';
import {
  aFunction,
  checkOptions,
  listOf,
  type OptionRule,
  type OptionRules,
  readOptions,
  rule,
} from '../core/support/option-rules.js';
import { isObject } from '../core/support/values.js';
import type { JsendValidationOptions } from '../validation/jsend-validation.pipe.js';
import { refusedErrorsOf, withErrors } from '../validation/validation.exception.js';
import type { JsendLegacyOptions } from './legacy-options.js';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

function enhancersWith(method: string): OptionRule {
  const hasMethod = (it: unknown): boolean => {
    const holder: unknown = typeof it === 'function' ? it.prototype : it;
    // A class may assign the method in its constructor, so start-up checks the instance.
    return isObject(holder) && (holder !== it || typeof holder[method] === 'function');
  };
  return rule(`a class or an instance with the method ${method}(), or a list of them`, (value) =>
    [value].flat().every(hasMethod),
  );
}

const RULES: OptionRules<JsendLegacyOptions> = {
  when: aFunction,
  vary: listOf(
    rule('the name of a header', (name) => typeof name === 'string' && HEADER_NAME.test(name)),
  ),
  interceptor: enhancersWith('intercept'),
  filter: enhancersWith('catch'),
  exceptionFactory: aFunction,
};

/** Throws for a member that is unknown or wrong. */
export function toLegacySettings(given: JsendLegacyOptions): JsendLegacyOptions {
  const options = readOptions(given, Object.keys(RULES));
  checkOptions('JsendModule', options, RULES, 'legacy.');
  return options;
}

/** Where both kinds of request have an `exceptionFactory`, the new one must pass the errors on. */
export function keepingErrors(
  options: JsendValidationOptions | undefined,
): JsendValidationOptions | undefined {
  const factory = options?.exceptionFactory;
  if (!factory) return options;
  const exceptionFactory = async (errors: ValidationError[]): Promise<unknown> => {
    // Many factories throw their exception, which to Nest is the same as returning it.
    const made = await new Promise((resolve) => resolve(factory(errors))).catch(
      (thrown: unknown) => thrown,
    );
    // A factory may return one object every time, which must not hold one request's errors.
    const exception: unknown = refusedErrorsOf(made) ? Object.create(made as object) : made;
    return withErrors(exception, { options, errors: () => errors });
  };
  return { ...options, exceptionFactory };
}
