import {
  type ArgumentMetadata,
  Injectable,
  Optional,
  type PipeTransform,
  type Type,
  type ValidationPipeOptions,
} from '@nestjs/common';
import {
  aBoolean,
  aFunction,
  checkValue,
  oneOf,
  rule,
  withDefaults,
} from '../core/support/option-rules.js';
import { isObject } from '../core/support/values.js';
import { Checker, type InputCheck } from './checker.js';
import { isDtoCandidate } from './dto.js';
import { ListChecker } from './list-checker.js';

/** The options of Nest's `ValidationPipe`. Here `whitelist` and `transform` are on by default. */
export interface JsendValidationOptions extends ValidationPipeOptions {
  /** `'all'` (the default) lists every message of a field; `'first'` sends one string. */
  messages?: 'all' | 'first';
  /**
   * Returns the text to send for each message of a field map. `args` has the field's `property` and
   * `path`, and what `i18nValidationMessage` adds, such as `constraints`. It never has the value.
   */
  translate?: (message: string, args: Record<string, unknown>) => string | undefined;
  /** `false` leaves every check to Nest's pipe, which is slower. Default: true. */
  plans?: boolean;
  /**
   * Checks the body as a list of this DTO class. The field map's keys start with the index, as in
   * `2.name`. Give it to the pipe of one parameter or route, and not to the module's `validation`.
   */
  items?: Type;
}

export const aMessageMode = oneOf('all', 'first');

// An arrow function, as in `() => ItemDto`, has no prototype.
const aDtoClass = rule(
  'a DTO class',
  (value) => isDtoCandidate(value) && isObject(value.prototype),
);

const CHECKER = Symbol.for('nestjs-jsend:validation-pipe');

/** Checks class-validator DTOs and Standard Schemas, and refuses with a map of fields. */
@Injectable()
export class JsendValidationPipe implements PipeTransform {
  constructor(@Optional() given: JsendValidationOptions = {}) {
    const { messages = 'all', translate, plans = true, items, ...options } = given;
    checkValue('JsendValidationPipe', 'messages', messages, aMessageMode);
    if (translate !== undefined) {
      checkValue('JsendValidationPipe', 'translate', translate, aFunction);
    }
    checkValue('JsendValidationPipe', 'plans', plans, aBoolean);
    // A circular import gives `undefined`, which must not leave the list unchecked.
    if ('items' in given) checkValue('JsendValidationPipe', 'items', items, aDtoClass);
    if (items && options.expectedType) {
      throw new TypeError('JsendValidationPipe: give only one of "items" and "expectedType".');
    }
    // An explicit `undefined` is kept, because in Nest's pipe it turns `forbidUnknownValues` on.
    const settled = { ...options, ...withDefaults({ whitelist: true, transform: true }, options) };
    const wording = { messages, translate };
    const checker = items
      ? new ListChecker(items, settled, wording, plans)
      : new Checker(settled, wording, plans);
    Object.defineProperty(this, CHECKER, { value: checker });
  }

  /** Returns the checked value, or rejects with a fail. */
  async transform(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    return await (checkerOf(this) as Checker).checkFor(metadata)(value);
  }
}

/** Returns the checker of a `JsendValidationPipe`, from the ESM or the CommonJS build. */
export function checkerOf(pipe: unknown): Checker | undefined {
  return isObject(pipe) ? (pipe[CHECKER] as Checker | undefined) : undefined;
}

/**
 * Returns `pipe.transform` as a check that needs no promise, or `undefined` if the pipe has a
 * `transform` of its own.
 */
export function synchronousCheckOf(
  pipe: PipeTransform,
  metadata: ArgumentMetadata,
): InputCheck | undefined {
  if (pipe.transform !== JsendValidationPipe.prototype.transform) return undefined;
  return checkerOf(pipe)?.checkFor(metadata);
}

export function isJsendValidationPipe(pipe: object): boolean {
  return CHECKER in pipe;
}
