// class-validator 0.14 and 0.15: how it stores rules and words messages, which its public API does
// not say. Guarded by the specs of test/validation/dto.
import type { Type } from '@nestjs/common';
import type * as ClassValidator from 'class-validator';
import type { MetadataWatch } from './metadata-watch.js';

type Storage = ClassValidator.MetadataStorage;
export type RuleArguments = ClassValidator.ValidationArguments;
export type RuleMetadata = ReturnType<Storage['getTargetValidationMetadatas']>[number];
/** The options that decide which rules of a class apply. */
export type RuleSelection = Pick<
  ClassValidator.ValidatorOptions,
  'always' | 'strictGroups' | 'groups'
>;

export interface Constraint {
  readonly name: string;
  /** Must be read for each use, since the instance may come from the app's container. */
  readonly instance: ClassValidator.ValidatorConstraintInterface;
}

export interface RuleStore {
  /** The rules of a class by property, as class-validator itself selects and orders them. */
  rulesOf(
    type: Type,
    selection: RuleSelection,
    watch: MetadataWatch,
  ): Record<string, RuleMetadata[]>;
  constraintsOf(rule: RuleMetadata, watch: MetadataWatch): Constraint[];
  /**
   * Whether a rule's `validateIf` applies. 0.14 ignores that option, but may find it in the store,
   * which it shares with any copy of 0.15 in the app.
   */
  readonly heedsValidateIf: boolean;
  /** Calls a message that is a function, and fills in tokens such as `$property`. */
  fillMessage(message: RuleMetadata['message'], args: RuleArguments): string;
}

interface Utils {
  ValidationUtils: { replaceMessageSpecialTokens: RuleStore['fillMessage'] };
}

/** test/suites/validators/run.mjs tests each of these versions. */
export const TESTED_VALIDATORS = ['0.14.0', '0.14.1', '0.14.2', '0.14.3', '0.14.4', '0.15.1'];

const KNOWN_TYPES = [
  'conditionalValidation',
  'customValidation',
  'isDefined',
  'nestedValidation',
  'whitelistValidation',
];
const KNOWN_FIELDS = [
  'always',
  'constraintCls',
  'constraints',
  'context',
  'each',
  'groups',
  'message',
  'name',
  'propertyName',
  'target',
  'type',
  'validateIf',
  'validationTypeOptions',
];

/** False for `@ValidatePromise`, and for a kind of rule or a setting that a later version adds. */
export function isKnownRule(rule: RuleMetadata): boolean {
  return (
    KNOWN_TYPES.includes(rule.type) &&
    Object.entries(rule).every(([key, value]) => value === undefined || KNOWN_FIELDS.includes(key))
  );
}

/**
 * Returns `undefined` if the version cannot be read. A bundler inlines the imported package.json.
 */
export async function validatorVersion(): Promise<string | undefined> {
  try {
    return (await import('class-validator/package.json', { with: { type: 'json' } })).default
      .version;
  } catch {
    return undefined;
  }
}

/** `@ArrayUnique` compares all pairs of items. */
export function comparesAllPairs({ name }: RuleMetadata): boolean {
  return name === 'arrayUnique';
}

export function isNested({ type }: RuleMetadata): boolean {
  return type === 'nestedValidation';
}

/** Returns `undefined` if this class-validator is not laid out as expected. */
export async function openRuleStore(
  validator: typeof ClassValidator,
  version?: string,
): Promise<RuleStore | undefined> {
  try {
    const { ValidationUtils } = (await import(
      // @ts-expect-error: the package has no types for this file.
      'class-validator/cjs/validation/ValidationUtils.js'
    )) as Utils;
    const storage = validator.getMetadataStorage();
    const rules = storage['validationMetadatas'] as Map<Type, RuleMetadata[]>;
    const constraints = storage['constraintMetadatas'] as Map<Type, unknown[]>;
    if (!(rules instanceof Map && constraints instanceof Map)) return undefined;
    const wrapperSource = sourceOfWrappers(validator);

    return {
      rulesOf: (type, { always, strictGroups, groups }, watch) => {
        watch.watchSize(rules);
        watch.watchSize(constraints);
        for (const [owner, list] of rules) {
          if (owner !== type && !(type.prototype instanceof owner)) continue;
          watch.watchLength(list);
          if (!groups?.length && !strictGroups) continue;
          for (const rule of list) if (rule.groups) watch.watchItems(rule.groups);
        }
        return storage.groupByPropertyName(
          storage.getTargetValidationMetadatas(type, '', !!always, !!strictGroups, groups),
        );
      },
      constraintsOf: ({ constraintCls }, watch) => {
        const registered = storage.getTargetValidatorConstraints(constraintCls);
        if (String(constraintCls) !== wrapperSource) {
          watch.watchLength(registered);
          return registered;
        }
        // A wrapper has no state, so a new instance spares the container's search of all instances.
        const Wrapper = constraintCls as Type<Constraint['instance']>;
        return registered.map(({ name }) => ({ name, instance: new Wrapper() }));
      },
      heedsValidateIf: !version?.startsWith('0.14.'),
      fillMessage: ValidationUtils.replaceMessageSpecialTokens.bind(ValidationUtils),
    };
  } catch {
    return undefined;
  }
}

/**
 * class-validator wraps each rule that is given as an object, including its own, in a class. All
 * those classes have the same source text, which identifies them.
 */
function sourceOfWrappers(validator: typeof ClassValidator): string {
  class Probe {}
  validator.IsDefined()(Probe.prototype, 'field');
  const [rule] = validator
    .getMetadataStorage()
    .getTargetValidationMetadatas(Probe, '', true, false);
  return String((rule as RuleMetadata).constraintCls);
}
