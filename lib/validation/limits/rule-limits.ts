import type { Type } from '@nestjs/common';
import { type Dictionary, isObject } from '../../core/support/values.js';
import {
  comparesAllPairs,
  isNested,
  type RuleMetadata,
  type RuleSelection,
} from '../neighbours/class-validator.js';
import type { Peers } from '../peers.js';
import {
  checkGaps,
  checkUniqueItems,
  type Exceed,
  expandsTooOften,
  FREE_CHECKS,
  LIMIT_MESSAGES,
  MAX_CHECKS_PER_VALUE,
} from './limits.js';

/**
 * Refuses an instance that would cost class-validator too much work, before any rule runs. Create a
 * `RuleLimits` for each check, since it adds up the work of all the instances that it is given.
 */
export class RuleLimits {
  /** How many visits class-validator will make, summed over all values. */
  checks = 0;
  private values = 0;
  private readonly ancestors = new Set<object>();
  private readonly rules = new Map<unknown, [string, RuleMetadata[]][]>();

  constructor(
    private readonly peers: Peers,
    private readonly selection: RuleSelection,
    private readonly exceed: Exceed,
  ) {}

  check(instance: object): void {
    this.visit(instance, 1, 1);
    if (this.checks > FREE_CHECKS + this.values * MAX_CHECKS_PER_VALUE) {
      throw this.exceed(LIMIT_MESSAGES.repeats);
    }
  }

  /** class-validator reaches `value` this many `times`, and enters it once per nested rule. */
  private visit(value: unknown, times: number, nestedRules: number): void {
    const entries = times * nestedRules;
    this.values++;
    this.checks += entries;
    if (!isObject(value) || this.ancestors.has(value)) return;
    this.ancestors.add(value);
    if (Array.isArray(value)) checkGaps(value, this.exceed);
    if (Array.isArray(value) || value instanceof Set || value instanceof Map) {
      value.forEach((item: unknown) => this.visit(item, entries, nestedRules));
    } else {
      this.visitProperties(value, entries);
    }
    this.ancestors.delete(value);
  }

  private visitProperties(object: Dictionary, times: number): void {
    for (const [name, rules] of this.rulesOf(object.constructor)) {
      const value = object[name];
      if (Array.isArray(value)) checkGaps(value, this.exceed);
      let nestedRules = 0;
      for (const rule of rules) {
        if (isNested(rule)) nestedRules++;
        if (comparesAllPairs(rule)) checkUniqueItems(value, rule, this.exceed);
        if (typeof rule.message === 'function' && expandsTooOften(value)) {
          throw this.exceed(LIMIT_MESSAGES.expansions);
        }
      }
      if (nestedRules > 0 && value != null) this.visit(value, times, nestedRules);
    }
  }

  private rulesOf(type: unknown): [string, RuleMetadata[]][] {
    if (typeof type !== 'function') return [];
    let rules = this.rules.get(type);
    if (!rules) {
      rules = Object.entries(this.peers.rulesOf(type as Type, this.selection));
      this.rules.set(type, rules);
    }
    return rules;
  }
}
