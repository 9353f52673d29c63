import type { Type } from '@nestjs/common';
import type * as ClassTransformer from 'class-transformer';
import type * as ClassValidator from 'class-validator';
import { openTransformStore, type TransformStore } from '../integrations/class-transformer.js';
import { openRuleStore, type RuleStore } from '../integrations/class-validator.js';
import { cachedByClass } from '../support/snapshot.js';
import type { MaybePromise } from '../support/maybe-promise.js';

/** The two optional packages. Without a store, that package does its work itself. */
export interface Peers {
  readonly validator: typeof ClassValidator;
  readonly transformer: typeof ClassTransformer;
  readonly ruleStore: RuleStore | undefined;
  readonly transformStore: TransformStore | undefined;
  /** Whether a class has any rule, in whichever group. */
  readonly hasRules: (type: Type) => boolean;
}

let loading: Promise<Peers | undefined> | undefined;
let loaded: { peers: Peers | undefined } | undefined;

/**
 * Gives `undefined` when they are not installed, and a promise only while they load. Ask before
 * building Nest's ValidationPipe, which ends the process without them.
 */
export function loadPeers(): MaybePromise<Peers | undefined> {
  if (loaded) return loaded.peers;
  loading ??= importPeers().then((peers) => {
    loaded = { peers };
    return peers;
  });
  return loading;
}

export function missingPeersMessage(type: Type): string {
  return `checking ${type.name} needs two more packages. Run "npm install class-validator class-transformer".`;
}

async function importPeers(): Promise<Peers | undefined> {
  let validator: Peers['validator'], transformer: Peers['transformer'];
  try {
    validator = await import('class-validator');
    transformer = await import('class-transformer');
  } catch {
    return undefined;
  }
  const ruleStore = await openRuleStore(validator);
  const hasRules: Peers['hasRules'] = ruleStore
    ? cachedByClass(
        (type, snapshot) => Object.keys(ruleStore.rulesOf(type, {}, snapshot)).length > 0,
      )
    : (type) =>
        validator.getMetadataStorage().getTargetValidationMetadatas(type, '', true, false).length >
        0;
  const transformStore = await openTransformStore(transformer);
  return { validator, transformer, ruleStore, transformStore, hasRules };
}
