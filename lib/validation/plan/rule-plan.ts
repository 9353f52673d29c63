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
  /** class-validator's own table, in which its whitelist looks a key up. */
  readonly declared: Readonly<Record<string, { readonly length: number } | undefined>>;
}

/** Gives `undefined` for a class that is left to class-validator. */
export type RulePlanLookup = (type: Type) => RulePlan | undefined;

// Pipes that select the same rules share plans, so a pipe made for each request makes none.
const lookups = new Map<string, RulePlanLookup>();
const MAX_SHARED_SELECTIONS = 100;

/** Gives the lookup for the options as they are now: class-validator reads `groups` for each check. */
export function rulePlans(store: RuleStore, options: RuleSelection): () => RulePlanLookup {
  let snapshot: MetadataWatch | undefined;
  let lookup: RulePlanLookup;
  return () => {
    if (snapshot?.isCurrent()) return lookup;
    snapshot = new MetadataWatch();
    if (options.groups) snapshot.watchItems(options.groups);
    return (lookup = lookupFor(store, options));
  };
}

function lookupFor(
  store: RuleStore,
  { always, strictGroups, groups }: RuleSelection,
): RulePlanLookup {
  const selection = { always: !!always, strictGroups: !!strictGroups, groups: groups?.slice() };
  const own = cachedByClass((type: Type, snapshot) => planRules(type, store, selection, snapshot));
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
  snapshot: MetadataWatch,
): RulePlan | undefined {
  const declared = store.rulesOf(type, selection, snapshot);
  if (!Object.values(declared).flat().every(isKnownRule)) return undefined;
  const toRule = (metadata: RuleMetadata): Rule => ({
    metadata,
    constraints: store.constraintsOf(metadata, snapshot),
    targetName: type.name,
    comparesAllPairs: comparesAllPairs(metadata),
  });
  const messageKind = (rule: RuleMetadata): string =>
    (rule.type === 'customValidation' && store.constraintsOf(rule, snapshot)[0]?.name) || rule.type;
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
