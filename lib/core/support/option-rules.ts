import { inspect } from 'node:util';
import { isRecord, nonEmptyString, truncate } from './values.js';

/** What one option accepts, and how to say so. */
export interface OptionRule {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
}

/** A rule for every key of `Options`. */
export type OptionRules<Options> = { readonly [Key in keyof Required<Options>]: OptionRule };

export function rule(expected: string, accepts: OptionRule['accepts']): OptionRule {
  return { expected, accepts };
}

export const anything = rule('anything', () => true);
export const aBoolean = rule('true or false', (value) => typeof value === 'boolean');
export const aFunction = rule('a function', (value) => typeof value === 'function');
export const aString = rule('a string', (value) => typeof value === 'string');
export const aName = rule('a non-empty string', (value) => nonEmptyString(value) !== undefined);
export const anObject = rule('an object', isRecord);

export function anInteger(min: number, max = Infinity): OptionRule {
  return rule(
    max === Infinity ? `an integer of ${min} or more` : `an integer from ${min} to ${max}`,
    (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
  );
}

export function oneOf(...choices: readonly string[]): OptionRule {
  return rule(`one of ${choices.map((choice) => `'${choice}'`).join(', ')}`, (value) =>
    choices.includes(value as string),
  );
}

export function listOf({ expected, accepts }: OptionRule): OptionRule {
  return rule(
    `a list, each item ${expected}`,
    (list) => Array.isArray(list) && list.every(accepts),
  );
}

export function checkValue(
  owner: string,
  name: string,
  value: unknown,
  { accepts, expected }: OptionRule,
): void {
  if (accepts(value)) return;
  const given = truncate(inspect(value, { depth: 0, breakLength: Infinity }), 80);
  throw new TypeError(`${owner}: "${name}" must be ${expected}, but is ${given}.`);
}

/**
 * Throws, naming the option and the remedy, unless each given option is known and fits its rule.
 */
export function checkOptions(
  owner: string,
  options: unknown,
  rules: Readonly<Record<string, OptionRule>>,
  prefix = '',
): void {
  checkValue(owner, prefix.slice(0, -1) || 'options', options, anObject);
  for (const [name, value] of Object.entries(options as object)) {
    const optionRule = Object.hasOwn(rules, name) ? rules[name] : undefined;
    if (!optionRule) {
      const known = Object.keys(rules).join(', ');
      throw new TypeError(`${owner}: "${prefix}${name}" is unknown. Use one of: ${known}.`);
    }
    if (value !== undefined) checkValue(owner, prefix + name, value, optionRule);
  }
}

/** Lays `options` over `defaults`. An option given as `undefined` keeps its default. */
export function withDefaults<Defaults extends object, Options extends object>(
  defaults: Defaults,
  options: Options,
): Defaults & Omit<Options, keyof Defaults> {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return { ...defaults, ...(Object.fromEntries(given) as Options) };
}

/**
 * A plain copy of options, whose hooks keep their `this`. Of an instance of a class it takes the
 * options `names`, inherited methods included, since its other fields are the class's own business.
 */
export function readOptions<Options>(options: Options, names: readonly string[]): Options {
  if (!isRecord(options)) return options;
  const prototype: unknown = Object.getPrototypeOf(options);
  const isInstance = prototype !== null && Object.getPrototypeOf(prototype) !== null;
  const keys = isInstance ? names.filter((name) => name in options) : Object.keys(options);
  // A class has a prototype, and would lose its decorators if it were bound.
  const bound = (value: unknown): unknown =>
    typeof value === 'function' && !value.prototype ? value.bind(options) : value;
  return Object.fromEntries(keys.map((key) => [key, bound(options[key])])) as Options;
}
