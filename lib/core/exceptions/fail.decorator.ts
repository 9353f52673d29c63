import { aCode, aFailureStatus } from '../replies/reply-options.js';
import { checkOptions, type OptionRules, withDefaults } from '../support/option-rules.js';
import type { JsendCode } from '../wire.js';

/** Options of `@Fail`. */
export interface FailOptions {
  /** Sent as `code` when the exception has none of its own. */
  code?: JsendCode;
  /** The HTTP status. Default: a `code` from 400 to 599, or else the module's `failStatus`. */
  statusCode?: number;
}

const FAIL = Symbol.for('nestjs-jsend:fail');
const RULES: OptionRules<FailOptions> = { code: aCode, statusCode: aFailureStatus };

/**
 * Marks an exception class, and its subclasses, as the client's fault. It is sent as a `fail` whose
 * `data` is the exception's `data` property, or else its message.
 */
export function Fail(options: FailOptions = {}): ClassDecorator {
  checkOptions('@Fail', options, RULES);
  return (target) => {
    const prototype = target.prototype as object;
    const value = withDefaults(failOptionsOf(prototype) ?? {}, options);
    Object.defineProperty(prototype, FAIL, { value, configurable: true });
  };
}

export function failOptionsOf(exception: object): FailOptions | undefined {
  return (exception as { [FAIL]?: FailOptions })[FAIL];
}
