// The functions of the language and of packages whose result follows from their arguments.
import type ts from 'typescript';
import { JSEND, LANGUAGE, NEST } from '../source/origins.js';
import type { Foreign } from './methods.js';
import { repliesOf } from './replies.js';
import { type Arguments, constant, type Constant, isFixed, type Values } from './value.js';

// Apps take a code and a message out of one text, such as '1102:No permission'.
const TEXT_METHODS = new Set(['includes', 'startsWith', 'endsWith', 'split']);
const CONVERSIONS = new Map<string, (value: unknown) => Constant['value']>([
  ['Number', Number],
  ['String', String],
]);
const IDENTITIES = new Set([
  `${LANGUAGE} resolve`,
  `${LANGUAGE} freeze`,
  'rxjs of',
  `${NEST} createBody`,
]);

/** What a foreign function returns, or `undefined` if only its type is known. */
export function resultOfBuiltIn(
  { origin, name }: Foreign,
  receiver: () => Values,
  args: Arguments,
  checker: ts.TypeChecker,
): Values | undefined {
  if (origin === JSEND) return repliesOf(name, receiver, args, checker);
  const [argument] = args;
  if (!argument || args.length > 1) return undefined;
  if (IDENTITIES.has(`${origin} ${name}`)) return argument();
  if (origin !== LANGUAGE) return undefined;
  const convert = CONVERSIONS.get(name);
  if (convert) return constantsIn(argument())?.flatMap((it) => constant(convert(it)));
  const texts = TEXT_METHODS.has(name) ? constantsIn(receiver()) : undefined;
  const [search, ...others] = (texts && constantsIn(argument())) ?? [];
  if (typeof search !== 'string' || others.length > 0) return undefined;
  return texts?.map(String).flatMap((text): Values => {
    if (name !== 'split') return constant(text[name as 'includes'](search));
    const parts = text.split(search).map((part, index) => [String(index), constant(part)] as const);
    const type = (): ts.Type => checker.getAnyType();
    return [{ kind: 'object', properties: new Map(parts), isOpen: true, type }];
  });
}

function constantsIn(values: Values): Constant['value'][] | undefined {
  return values.every(isFixed) ? values.map((it) => it.value) : undefined;
}
