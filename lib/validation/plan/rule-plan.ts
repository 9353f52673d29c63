import type { Type } from '@nestjs/common';
import {
  type Constraint,
  isKnownRule,
  type RuleMetadata,
  type RuleSelection,
  type RuleStore,
} from '../../integrations/class-validator.js';
import { cachedByClass, type Snapshot } from '../../support/snapshot.js';

export interface Rule {
  readonly metadata: RuleMetadata;
  readonly constraints: readonly Constraint[];
  readonly targetName: string;
}

/** The rules of one property, in the order in which class-validator runs their kinds. */
export interface PropertyPlan {
  readonly name: string;
  readonly conditions: readonly RuleMetadata[];
  /** `@IsDefined`, which applies even where missing properties are skipped. */
  readonly presence: readonly Rule[];
  readonly rules: readonly Rule[];
  readonly nested: readonly RuleMetadata[];
}

export interface RulePlan {
  readonly properties: readonly PropertyPlan[];
  /** class-validator's own table, in which its whitelist looks a key up. */
  readonly declared: Readonly<Record<string, { readonly length: number } | undefined>>;
}

/** Gives `undefined` for a class that is left to class-validator. */
export type RulePlanLookup = (type: Type) => RulePlan | undefined;

// Pipes that select the same rules share plans, so a pipe made for each request makes none.
const lookups = new Map<string, RulePlanLookup>();
const MAX_SHARED_SELECTIONS = 100;

export function rulePlans(
  store: RuleStore,
  { always, strictGroups, groups }: RuleSelection,
): RulePlanLookup {
  const selection = { always, strictGroups, groups: groups?.slice() };
  const key = JSON.stringify(selection);
  const lookup =
    lookups.get(key) ??
    cachedByClass((type: Type, snapshot) => planRules(type, store, selection, snapshot));
  if (lookups.size < MAX_SHARED_SELECTIONS) lookups.set(key, lookup);
  return lookup;
}

function planRules(
  type: Type,
  store: RuleStore,
  selection: RuleSelection,
  snapshot: Snapshot,
): RulePlan | undefined {
  const declared = store.rulesOf(type, selection, snapshot);
  if (!Object.values(declared).flat().every(isKnownRule)) return undefined;
  const toRule = (metadata: RuleMetadata): Rule => ({
    metadata,
    constraints: store.constraintsOf(metadata, snapshot),
    targetName: type.name,
  });
  const properties = Object.entries(declared).map(([name, all]): PropertyPlan => {
    const ofKind = (kind: string): RuleMetadata[] => all.filter((rule) => rule.type === kind);
    return {
      name,
      conditions: ofKind('conditionalValidation'),
      presence: ofKind('isDefined').map(toRule),
      rules: ofKind('customValidation').map(toRule),
      nested: ofKind('nestedValidation'),
    };
  });
  return { properties, declared };
}
