import type { Type } from '@nestjs/common';
import {
  comparesAllPairs,
  type Constraint,
  isKnownRule,
  isNested,
  type RuleMetadata,
  type RuleSelection,
  type RuleStore,
} from '../neighbours/class-validator.js';
import { cachedByClass, MetadataWatch } from '../neighbours/metadata-watch.js';

export interface Rule {
  readonly metadata: RuleMetadata;
  readonly constraints: readonly Constraint[];
  readonly targetName: string;
  readonly comparesAllPairs: boolean;
}

/** The rules of one property, in the order in which class-validator runs their kinds. */
export interface PropertyPlan {
  readonly name: string;
  readonly conditions: readonly RuleMetadata[];
  /** `@IsDefined`, which applies even where missing properties are skipped. */
  readonly presence: readonly Rule[];
  readonly rules: readonly Rule[];
  readonly nested: readonly RuleMetadata[];
  /** Each rule's `context`, with the kind of message that it goes with. */
  readonly contexts: readonly (readonly [kind: string, context: unknown])[];
}

export interface RulePlan {
  readonly properties: readonly PropertyPlan[];
  readonly nestedNames: readonly string[];
  /** class-validator's own table of rules by property, which its whitelist consults. */
  readonly declared: Readonly<Record<string, { readonly length: number } | undefined>>;
}

/** Returns `undefined` for a class that is left to class-validator. */
export type RulePlanLookup = (type: Type) => RulePlan | undefined;

// Pipes that select the same rules share plans, so a request-scoped pipe builds no new plans.
const lookups = new Map<string, RulePlanLookup>();
const MAX_SHARED_SELECTIONS = 100;

/**
 * Returns a getter of the lookup for the current `groups`, which class-validator reads anew for
 * each check.
 */
export function rulePlans(store: RuleStore, options: RuleSelection): () => RulePlanLookup {
  let watch: MetadataWatch | undefined;
  let lookup: RulePlanLookup;
  return () => {
    if (watch?.isCurrent()) return lookup;
    watch = new MetadataWatch();
    if (options.groups) watch.watchItems(options.groups);
    return (lookup = lookupFor(store, options));
  };
}

function lookupFor(
  store: RuleStore,
  { always, strictGroups, groups }: RuleSelection,
): RulePlanLookup {
  const selection = { always: !!always, strictGroups: !!strictGroups, groups: groups?.slice() };
  const own = cachedByClass((type: Type, watch) => planRules(type, store, selection, watch));
  // JSON does not tell one symbol or object from another.
  if (Array.from(groups || []).some((group) => typeof group !== 'string')) return own;
  const key = JSON.stringify(selection);
  if (!lookups.has(key) && lookups.size < MAX_SHARED_SELECTIONS) lookups.set(key, own);
  return lookups.get(key) ?? own;
}

function planRules(
  type: Type,
  store: RuleStore,
  selection: RuleSelection,
  watch: MetadataWatch,
): RulePlan | undefined {
  const declared = store.rulesOf(type, selection, watch);
  if (!Object.values(declared).flat().every(isKnownRule)) return undefined;
  const toRule = (metadata: RuleMetadata): Rule => ({
    metadata,
    constraints: store.constraintsOf(metadata, watch),
    targetName: type.name,
    comparesAllPairs: comparesAllPairs(metadata),
  });
  const messageKind = (rule: RuleMetadata): string =>
    (rule.type === 'customValidation' && store.constraintsOf(rule, watch)[0]?.name) || rule.type;
  const properties = Object.entries(declared).map(([name, all]): PropertyPlan => {
    const ofKind = (kind: string): RuleMetadata[] => all.filter((rule) => rule.type === kind);
    return {
      name,
      conditions: ofKind('conditionalValidation'),
      presence: ofKind('isDefined').map(toRule),
      rules: ofKind('customValidation').map(toRule),
      nested: all.filter(isNested),
      contexts: [...ofKind('isDefined'), ...all.filter((rule) => rule.type !== 'isDefined')]
        .filter((rule) => rule.context)
        .map((rule) => [messageKind(rule), rule.context]),
    };
  });
  const nestedNames = properties.filter(({ nested }) => nested.length > 0).map(({ name }) => name);
  return { properties, nestedNames, declared };
}
