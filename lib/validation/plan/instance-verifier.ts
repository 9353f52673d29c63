import type { Type, ValidationError } from '@nestjs/common';
import type { ValidatorOptions } from 'class-validator';
import type { RuleMetadata, RuleStore } from '../../integrations/class-validator.js';
import type { MaybePromise } from '../../support/maybe-promise.js';
import type { Dictionary } from '../../support/values.js';
import type { Peers } from '../peers.js';
import { type Finding, newFinding, PendingRules } from './findings.js';
import { type PropertyPlan, type RulePlan, type RulePlanLookup, rulePlans } from './rule-plan.js';
import { isCollection, RuleRunner } from './rule-runner.js';

type Condition = (object: object, value: unknown) => unknown;

/** Finds what class-validator's `validate` would, and applies its whitelist. */
export class InstanceVerifier {
  private readonly planOf: RulePlanLookup;
  private readonly runner: RuleRunner;

  constructor(
    private readonly validator: Peers['validator'],
    store: RuleStore,
    private readonly options: ValidatorOptions,
  ) {
    this.planOf = rulePlans(store, options);
    this.runner = new RuleRunner(store, options);
  }

  /** Gives `undefined` for a valid instance, and a promise only if a rule does. */
  verify(instance: object, type: Type): MaybePromise<ValidationError[] | undefined> {
    const pending = new PendingRules();
    try {
      return pending.settle(this.verifyObject(instance as Dictionary, type, pending));
    } catch (error) {
      pending.abandon();
      throw error;
    }
  }

  private verifyObject(
    object: Dictionary,
    type: unknown,
    pending: PendingRules,
  ): ValidationError[] {
    const plan = typeof type === 'function' ? this.planOf(type as Type) : undefined;
    if (!plan || (plan.properties.length === 0 && this.options.forbidUnknownValues !== false)) {
      return [this.handOver(object, pending)];
    }
    const findings = this.options.whitelist ? this.whitelist(object, plan) : [];
    for (const property of plan.properties) {
      const finding = this.verifyProperty(object, property, pending);
      if (finding) findings.push(finding);
    }
    return findings;
  }

  private handOver(object: object, pending: PendingRules): Finding {
    const finding = newFinding();
    const validated = this.validator.validate(object, this.options).then((errors) => {
      finding.children = errors;
    });
    pending.add(validated);
    return finding;
  }

  private whitelist(object: Dictionary, { declared }: RulePlan): ValidationError[] {
    const findings: ValidationError[] = [];
    for (const property of Object.keys(object)) {
      const rules = declared[property];
      if (rules && rules.length !== 0) continue;
      if (!this.options.forbidNonWhitelisted) {
        delete object[property];
        continue;
      }
      const constraints = { whitelistValidation: `property ${property} should not exist` };
      findings.push({ property, constraints });
    }
    return findings;
  }

  private verifyProperty(
    object: Dictionary,
    { name, conditions, presence, rules, nested }: PropertyPlan,
    pending: PendingRules,
  ): Finding | undefined {
    const value = object[name];
    let applies = true;
    // Each condition is asked, also after one has said no.
    for (const { constraints } of conditions) {
      if (!(constraints[0] as Condition)(object, value)) applies = false;
    }
    if (!applies) return undefined;

    let finding = this.runner.run(presence, object, value, undefined, pending);
    if (this.skips(value)) return finding;
    finding = this.runner.run(rules, object, value, finding, pending);
    return this.verifyNested(value, name, nested, finding, pending);
  }

  private verifyNested(
    value: unknown,
    key: unknown,
    nested: readonly RuleMetadata[],
    finding: Finding | undefined,
    pending: PendingRules,
  ): Finding | undefined {
    if (value === undefined) return finding;
    for (const metadata of nested) {
      if (this.runner.stopsAt(finding)) break;
      if (!(value instanceof Object) && !Array.isArray(value)) {
        finding ??= newFinding(String(key));
        this.runner.refuseNested(finding, metadata, value);
        continue;
      }
      const children = isCollection(value)
        ? this.verifyItems(value instanceof Set ? [...value] : value, nested, pending)
        : this.verifyObject(value as Dictionary, value.constructor, pending);
      if (children.length === 0) continue;
      finding ??= newFinding(String(key));
      finding.children = finding.children.concat(children);
    }
    return finding;
  }

  private verifyItems(
    items: unknown[] | Map<unknown, unknown>,
    nested: readonly RuleMetadata[],
    pending: PendingRules,
  ): ValidationError[] {
    const findings: ValidationError[] = [];
    items.forEach((item: unknown, key: unknown) => {
      const finding = !this.skips(item) && this.verifyNested(item, key, nested, undefined, pending);
      if (finding) findings.push(finding);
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
