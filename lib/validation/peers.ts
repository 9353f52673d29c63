import type { Type } from '@nestjs/common';
import type * as ClassTransformer from 'class-transformer';
import type * as ClassValidator from 'class-validator';
import type { MaybePromise } from '../core/support/maybe-promise.js';
import {
  openTransformStore,
  TESTED_TRANSFORMERS,
  transformerVersion,
  type TransformStore,
} from './neighbours/class-transformer.js';
import {
  openRuleStore,
  type RuleMetadata,
  type RuleSelection,
  type RuleStore,
  TESTED_VALIDATORS,
  validatorVersion,
} from './neighbours/class-validator.js';
import { cachedByClass } from './neighbours/metadata-watch.js';
import { type PipeBehaviour, ValidationPipeAccess } from './neighbours/nest-validation-pipe.js';

/**
 * class-validator and class-transformer, which are optional. If a package's store cannot be read,
 * no plan replaces that package.
 */
export interface Peers {
  readonly validator: typeof ClassValidator;
  readonly transformer: typeof ClassTransformer;
  readonly ruleStore: RuleStore | undefined;
  readonly transformStore: TransformStore | undefined;
  /** Why plans are off for the installed versions, if they are. */
  readonly untested: string | undefined;
  readonly pipeHabits: PipeBehaviour;
  /** Whether Nest's pipes use `transformer` right now. Each new pipe may replace it for all. */
  readonly isNestsTransformer: () => Promise<boolean>;
  /** The rules of a class by property. */
  readonly rulesOf: (type: Type, selection: RuleSelection) => Record<string, RuleMetadata[]>;
  /** Whether a class has any rule, in whichever group. */
  readonly hasRules: (type: Type) => boolean;
}

let loading: Promise<Peers | undefined> | undefined;
let loaded: { peers: Peers | undefined } | undefined;

/** Returns `undefined` if the packages are not installed, and a promise only while they load. */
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
  const version = await validatorVersion();
  const ruleStore = await openRuleStore(validator, version);
  const rulesOf = ruleLookup(validator, ruleStore);
  const hasRules: Peers['hasRules'] = (type) => Object.keys(rulesOf(type, {})).length > 0;
  const transformStore = await openTransformStore(transformer);
  const untested =
    untestedVersion('class-validator', version, TESTED_VALIDATORS) ??
    untestedVersion('class-transformer', await transformerVersion(), TESTED_TRANSFORMERS);
  const pipeHabits = await ValidationPipeAccess.probeBehaviour({
    validatorPackage: validator,
    transformerPackage: transformer,
  });
  const isNestsTransformer = transformerProbe(transformer);
  return {
    validator,
    transformer,
    ruleStore,
    transformStore,
    untested,
    pipeHabits,
    isNestsTransformer,
    rulesOf,
    hasRules,
  };
}

/** class-validator searches all classes for each lookup, so the default selection is cached. */
function ruleLookup(validator: Peers['validator'], store: RuleStore | undefined): Peers['rulesOf'] {
  const allOf = store && cachedByClass((type: Type, watch) => store.rulesOf(type, {}, watch));
  return (type, { always, strictGroups, groups }) => {
    if (allOf && !strictGroups && !groups?.length) return allOf(type);
    const storage = validator.getMetadataStorage();
    return storage.groupByPropertyName(
      storage.getTargetValidationMetadatas(type, '', !!always, !!strictGroups, groups),
    );
  };
}

/** Tests whether Nest uses this copy of class-transformer: no other copy runs its `@Transform`. */
function transformerProbe(transformer: Peers['transformer']): () => Promise<boolean> {
  class Probe {
    isKnown!: boolean;
  }
  transformer.Transform(() => true)(Probe.prototype, 'isKnown');
  const pipe = ValidationPipeAccess.create({ transform: true }, () => []);
  // Bound now, so that an app that later instruments Nest's pipe does not see the probe.
  const transform = pipe.transform.bind(pipe);
  return async () =>
    ((await transform({ isKnown: false }, { type: 'body', metatype: Probe })) as Probe).isKnown;
}

function untestedVersion(
  name: string,
  version: string | undefined,
  tested: readonly string[],
): string | undefined {
  if (version === undefined) return `the version of ${name} cannot be read`;
  if (tested.includes(version)) return undefined;
  return `they are tested with ${name} ${tested.join(', ')}, and this is ${version}`;
}
