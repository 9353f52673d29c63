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

/** Calls the rule functions of one property, and words their refusals. */
export class RuleRunner {
  constructor(
    private readonly store: RuleStore,
    private readonly options: ValidatorOptions,
    private readonly exceed: Exceed,
  ) {}

  /** Adds to `finding`, which is made only when there is something to note. */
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
        const verdict =
          metadata.each && isCollection(value)
            ? judgeEach(constraint, value, args)
            : constraint.instance.validate(value, args);
        if (verdict === true || (verdict && !isThenable(verdict))) continue;
        finding ??= newFinding(object, metadata.propertyName, value);
        this.note(verdict, finding, rule, constraint, object, value, pending);
      }
    }
    return finding;
  }

  stopsAt(finding: Finding | undefined): boolean {
    if (!finding || !this.options.stopAtFirstError) return false;
    return Object.keys(finding.constraints).length > 0;
  }

  /** Notes that a value under `@ValidateNested` is no object. */
  refuseNested(finding: Finding, metadata: RuleMetadata, value: unknown): void {
    // Here class-validator describes the class, and not the instance.
    const target = metadata.target as object;
    const args = argumentsOf(metadata, target.constructor.name, target, value);
    finding.constraints[metadata.type] = this.fillMessage(metadata.message || '', args);
  }

  private note(
    verdict: unknown,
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
    if (!isThenable(verdict)) return refuse();
    const answered = verdict.then((passed) => {
      if (passed) return;
      refuse();
      if (metadata.context) addContext(finding, kind, metadata.context);
    });
    pending.add(answered);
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

/** Every item is judged, also after one has been refused. */
function judgeEach(constraint: Constraint, items: Collection, args: RuleArguments): unknown {
  const list = Array.isArray(items) ? items : [...items.values()];
  const verdicts = list.map((item) => constraint.instance.validate(item, args));
  if (!verdicts.some(isThenable)) return verdicts.every(Boolean);
  const all = Promise.all(verdicts.map((verdict) => Promise.resolve(verdict)));
  // Messages are listed as their rules answer, and one more promise would change that order.
  return {
    then: (next: (passed: boolean) => unknown) => all.then((each) => next(each.every(Boolean))),
  };
}
