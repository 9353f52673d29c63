// class-transformer 0.5: the decorators that decide what a class serializer sends.
// Guarded by test/infer/models.spec.ts.
import type ts from 'typescript';
import type { Serialization, SerializedMember } from '../../swagger/inferred/metadata.types.js';
import type { ClassNode } from '../source/classes.js';
import { optionNodeOf, optionOf, stringsIn } from '../source/literals.js';
import type { Source } from '../source/source.js';

export interface MemberRules extends Pick<SerializedMember, 'exclude' | 'expose'> {
  readonly isTransformed: boolean;
  /** Set if an option is computed, so that the member may be left out. */
  readonly isUncertain: boolean;
}

/** A class does not inherit the decorator of its parent class. */
export function strategyOf(node: ClassNode, source: Source): Serialization['strategy'] {
  const names = source.decorators.from('class-transformer', node).map(({ name }) => name);
  if (names.includes('Exclude') === names.includes('Expose')) return undefined;
  return names.includes('Exclude') ? 'excludeAll' : 'exposeAll';
}

/** Whether a serializer may leave out the member that a class declares so. */
export function isLeftOutOfInstances(declaration: ts.Node | undefined, source: Source): boolean {
  const { exclude, expose = {} } = rulesOf(declaration ? [declaration] : [], source);
  return exclude ?? Object.values(expose).some((option) => option !== undefined);
}

/** `declarations` are those of one member, in a class and in the classes that it extends. */
export function rulesOf(declarations: readonly ts.Node[], source: Source): MemberRules {
  const { decorators, checker } = source;
  const applied = declarations
    .flatMap((it) => decorators.from('class-transformer', it))
    .filter(({ call }) => optionOf(call, 'toClassOnly', checker) !== true);
  const find = (name: string): ts.CallExpression | undefined =>
    applied.find((it) => it.name === name)?.call;
  const rules = {
    ...(find('Exclude') && { exclude: true as const }),
    isTransformed: find('Transform') !== undefined,
  };
  const call = find('Expose');
  if (!call) return { ...rules, isUncertain: false };
  const expose = {
    name: optionOf(call, 'name', checker) as string | undefined,
    groups: stringsIn(optionOf(call, 'groups', checker)),
    since: optionOf(call, 'since', checker) as number | undefined,
    until: optionOf(call, 'until', checker) as number | undefined,
  };
  const isUncertain = Object.entries(expose).some(
    ([key, value]) => value === undefined && optionNodeOf(call, key),
  );
  return { ...rules, expose, isUncertain };
}
