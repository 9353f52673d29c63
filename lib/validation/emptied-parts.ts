import type { Type } from '@nestjs/common';
import { isDtoCandidate } from './dto.js';
import type { TypeMetadata } from './neighbours/class-transformer.js';
import { isNested } from './neighbours/class-validator.js';
import { MetadataWatch } from './neighbours/metadata-watch.js';
import type { Peers } from './peers.js';

const GIVE_RULES = 'Give each field a class-validator rule or @Allow()';

/** Yields a warning for each object in this DTO that would lose all its fields to `whitelist`. */
export function* emptiedParts(
  root: Type,
  peers: Peers,
  convertsImplicitly: boolean,
): Generator<string> {
  // A Set's loop also visits the types added during it, once each, so a recursive DTO ends.
  const types = new Set([root]);
  for (const type of types) {
    if (!peers.hasRules(type)) {
      const orInterface = type === root ? ', or type the parameter as an interface' : '';
      yield `${type.name} has no validation rules, so all its fields are dropped. ${GIVE_RULES}${orInterface}.`;
      continue;
    }
    const decorated = peers.transformStore?.propertiesOf(type, new MetadataWatch());
    if (!decorated) continue;
    for (const name of nestedProperties(type, peers)) {
      const property = decorated.find((it) => it.name === name);
      if (!property && !convertsImplicitly) {
        yield `${type.name}.${name} has @ValidateNested() and no @Type(), so all its fields are dropped. Add @Type(() => TheClass).`;
      }
      const nested = property?.transforms.length === 0 && fixedType(property.type);
      if (isDtoCandidate(nested)) types.add(nested);
    }
  }
}

function nestedProperties(type: Type, { ruleStore, rulesOf }: Peers): string[] {
  return Object.entries(ruleStore ? rulesOf(type, {}) : {})
    .filter(([, rules]) => rules.some(isNested))
    .map(([name]) => name);
}

/** A type that depends on the value cannot be known at start-up. */
function fixedType(metadata: TypeMetadata | undefined): unknown {
  if (metadata?.options?.discriminator || metadata?.typeFunction?.length !== 0) return undefined;
  try {
    return metadata.typeFunction();
  } catch {
    return undefined;
  }
}
