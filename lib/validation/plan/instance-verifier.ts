import type { Type, ValidationError } from '@nestjs/common';
import type { ValidatorOptions } from 'class-validator';
import type { MaybePromise } from '../../core/support/maybe-promise.js';
import type { Dictionary } from '../../core/support/values.js';
import { type Exceed, MAX_REPEATING_CHECKS } from '../limits/limits.js';
import { RuleLimits } from '../limits/rule-limits.js';
import type { WorkDone } from '../limits/work-done.js';
import type { Peers } from '../peers.js';
import { addContext, type Finding, newFinding, PendingRules } from './findings.js';
import type { PropertyPlan, RulePlan, RulePlanLookup } from './rule-plan.js';
import { type Collection, isCollection, type RuleRunner } from './rule-runner.js';

type Condition = (object: object, value: unknown) => unknown;

/**
 * Finds the errors that class-validator's `validate` would, and applies its whitelist. Each check
 * needs its own verifier.
 */
export class InstanceVerifier {
  private readonly pending = new PendingRules();

  constructor(
    private readonly peers: Peers,
    private readonly planOf: RulePlanLookup,
    private readonly runner: RuleRunner,
    private readonly options: ValidatorOptions,
    private readonly exceed: Exceed,
    private readonly work: WorkDone,
  ) {}

  /** Returns `undefined` for a valid instance, and a promise only if a rule is asynchronous. */
  verify(instance: object, type: Type): MaybePromise<ValidationError[] | undefined> {
    try {
      return this.pending.settle(this.verifyObject(instance as Dictionary, type));
    } catch (error) {
      this.pending.abandon();
      throw error;
    }
  }

  private verifyObject(object: Dictionary, type: unknown): ValidationError[] {
    const plan = typeof type === 'function' ? this.planOf(type as Type) : undefined;
    if (!plan || (plan.properties.length === 0 && this.options.forbidUnknownValues !== false)) {
      return [this.handOver(object)];
    }
    const findings = this.options.whitelist ? this.whitelist(object, plan) : [];
    for (const property of plan.properties) {
      const finding = this.verifyProperty(object, property);
      if (finding) findings.push(addContexts(finding, property));
    }
    return findings;
  }

  private handOver(object: object): Finding {
    this.work.limits ??= new RuleLimits(this.peers, this.options, this.exceed);
    this.work.limits.check(object);
    const finding = newFinding(object);
    const validated = this.peers.validator.validate(object, this.options).then((errors) => {
      finding.children = errors;
    });
    this.pending.add(validated);
    return finding;
  }

  private whitelist(target: Dictionary, { declared }: RulePlan): ValidationError[] {
    const findings: ValidationError[] = [];
    for (const property of Object.keys(target)) {
      const rules = declared[property];
      if (rules && rules.length !== 0) continue;
      if (!this.options.forbidNonWhitelisted) {
        delete target[property];
        continue;
      }
      const constraints = { whitelistValidation: `property ${property} should not exist` };
      findings.push({ target, value: target[property], property, constraints });
    }
    return findings;
  }

  private verifyProperty(object: Dictionary, property: PropertyPlan): Finding | undefined {
    const { name, conditions, presence, rules } = property;
    const value = object[name];
    let applies = true;
    // As in class-validator, every condition runs, even after one has returned false.
    for (const { constraints } of conditions) {
      if (!(constraints[0] as Condition)(object, value)) applies = false;
    }
    if (!applies) return undefined;

    let finding = this.runner.run(presence, object, value, undefined, this.pending);
    if (this.skips(value)) return finding;
    finding = this.runner.run(rules, object, value, finding, this.pending);
    return this.verifyNested(object, name, value, property, finding);
  }

  private verifyNested(
    holder: object,
    key: unknown,
    value: unknown,
    property: PropertyPlan,
    finding: Finding | undefined,
  ): Finding | undefined {
    if (value === undefined) return finding;
    for (const metadata of property.nested) {
      if (this.runner.stopsAt(finding)) break;
      this.work.nestedChecks++;
      if (!(value instanceof Object) && !Array.isArray(value)) {
        finding ??= newFinding(holder, String(key), value);
        this.runner.refuseNested(finding, metadata, value);
        continue;
      }
      const children = isCollection(value)
        ? this.verifyItems(value, property)
        : this.verifyObject(value as Dictionary, value.constructor);
      if (children.length > 0) {
        finding ??= newFinding(holder, String(key), value);
        finding.children = finding.children.concat(children);
      }
      // A second nested rule finds the same errors, and doubles the work at each level.
      if (this.work.nestedChecks + (this.work.limits?.checks ?? 0) > MAX_REPEATING_CHECKS) break;
    }
    return finding;
  }

  private verifyItems(collection: Collection, property: PropertyPlan): ValidationError[] {
    const findings: ValidationError[] = [];
    const items = collection instanceof Set ? [...collection] : collection;
    items.forEach((item: unknown, key: unknown) => {
      if (this.skips(item)) return;
      const finding = this.verifyNested(collection, key, item, property, undefined);
      if (finding) findings.push(addContexts(finding, property));
    });
    return findings;
  }

  private skips(value: unknown): boolean {
    if (value != null) return false;
    const { skipMissingProperties, skipNullProperties, skipUndefinedProperties } = this.options;
    const skipsThis = value === null ? skipNullProperties : skipUndefinedProperties;
    return skipsThis === true || skipMissingProperties === true;
  }
}

function addContexts(finding: Finding, { contexts }: PropertyPlan): Finding {
  for (const [kind, context] of contexts) {
    if (finding.constraints[kind]) addContext(finding, kind, context);
  }
  return finding;
}
