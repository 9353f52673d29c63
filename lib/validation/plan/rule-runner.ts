import type { ValidatorOptions } from 'class-validator';
import { isThenable } from '../../core/support/maybe-promise.js';
import { checkUniqueItems, type Exceed, expandsTooOften } from '../limits/limits.js';
import type {
  Constraint,
  RuleArguments,
  RuleMetadata,
  RuleStore,
} from '../neighbours/class-validator.js';
import { addContext, type Finding, newFinding, type PendingRules } from './findings.js';
import type { Rule } from './rule-plan.js';

/** Calls the rule functions of one property, and builds the messages of those that refuse. */
export class RuleRunner {
  constructor(
    private readonly store: RuleStore,
    private readonly options: ValidatorOptions,
    private readonly exceed: Exceed,
  ) {}

  /** Adds to `finding`, which is created only when a rule refuses or is asynchronous. */
  run(
    rules: readonly Rule[],
    object: object,
    value: unknown,
    finding: Finding | undefined,
    pending: PendingRules,
  ): Finding | undefined {
    for (const rule of rules) {
      const { metadata } = rule;
      if (metadata.validateIf && this.store.heedsValidateIf && !metadata.validateIf(object, value))
        continue;
      for (const constraint of rule.constraints) {
        if (this.stopsAt(finding)) break;
        if (rule.comparesAllPairs) checkUniqueItems(value, metadata, this.exceed);
        const args = argumentsOf(metadata, rule.targetName, object, value);
        const result =
          metadata.each && isCollection(value)
            ? validateEach(constraint, value, args)
            : constraint.instance.validate(value, args);
        if (result === true || (result && !isThenable(result))) continue;
        finding ??= newFinding(object, metadata.propertyName, value);
        this.note(result, finding, rule, constraint, object, value, pending);
      }
    }
    return finding;
  }

  stopsAt(finding: Finding | undefined): boolean {
    if (!finding || !this.options.stopAtFirstError) return false;
    return Object.keys(finding.constraints).length > 0;
  }

  /** Notes that a value under `@ValidateNested` is not an object. */
  refuseNested(finding: Finding, metadata: RuleMetadata, value: unknown): void {
    // Here class-validator describes the class, and not the instance.
    const target = metadata.target as object;
    const args = argumentsOf(metadata, target.constructor.name, target, value);
    finding.constraints[metadata.type] = this.fillMessage(metadata.message || '', args);
  }

  private note(
    result: unknown,
    finding: Finding,
    { metadata, targetName }: Rule,
    constraint: Constraint,
    object: object,
    value: unknown,
    pending: PendingRules,
  ): void {
    const kind = constraint.name || metadata.type;
    const refuse = (): void => {
      const args = argumentsOf(metadata, targetName, object, value);
      const message = metadata.message || this.defaultMessage(constraint, args);
      finding.constraints[kind] = this.fillMessage(message, args);
    };
    if (!isThenable(result)) return refuse();
    const settled = result.then((passed) => {
      if (passed) return;
      refuse();
      if (metadata.context) addContext(finding, kind, metadata.context);
    });
    pending.add(settled);
  }

  private fillMessage(message: RuleMetadata['message'], args: RuleArguments): string {
    if (!expandsTooOften(args.value)) return this.store.fillMessage(message, args);
    const text = typeof message === 'function' ? message(args) : message;
    return this.store.fillMessage(text, { ...args, value: undefined });
  }

  private defaultMessage(constraint: Constraint, args: RuleArguments): string {
    if (this.options.dismissDefaultMessages) return '';
    const { instance } = constraint;
    return typeof instance.defaultMessage === 'function' ? instance.defaultMessage(args) : '';
  }
}

export type Collection = unknown[] | Set<unknown> | Map<unknown, unknown>;

export function isCollection(value: unknown): value is Collection {
  return Array.isArray(value) || value instanceof Set || value instanceof Map;
}

function argumentsOf(
  { propertyName: property, constraints }: RuleMetadata,
  targetName: string,
  object: object,
  value: unknown,
): RuleArguments {
  return { targetName, property, object, value, constraints };
}

/** Checks every item, even after one has been refused. */
function validateEach(constraint: Constraint, items: Collection, args: RuleArguments): unknown {
  const list = Array.isArray(items) ? items : [...items.values()];
  const results = list.map((item) => constraint.instance.validate(item, args));
  if (!results.some(isThenable)) return results.every(Boolean);
  const all = Promise.all(results.map((result) => Promise.resolve(result)));
  // Messages are listed as their rules settle. A real promise would add a tick and change the
  // order.
  return {
    then: (next: (passed: boolean) => unknown) => all.then((each) => next(each.every(Boolean))),
  };
}
