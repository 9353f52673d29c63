// How class-transformer stores its decorators, which its public API does not say.
// test/validators/stores.spec.ts fails when that changes.
import type { Type } from '@nestjs/common';
import type * as ClassTransformer from 'class-transformer';
import type { Snapshot } from './snapshot.js';

type ByClass<Entry> = Map<Type, Map<string, Entry>>;
export type TypeMetadata = ClassTransformer.TypeMetadata;
export type TransformMetadata = ClassTransformer.TransformMetadata;
export type TransformSetting = Pick<ClassTransformer.TransformFnParams, 'type' | 'options'>;

interface Storage {
  readonly _typeMetadatas: ByClass<TypeMetadata>;
  readonly _transformMetadatas: ByClass<TransformMetadata[]>;
  readonly _exposeMetadatas: ByClass<unknown>;
  readonly _excludeMetadatas: ByClass<unknown>;
  getAncestors(type: Type): Type[];
  findTypeMetadata(type: Type, property: string): TypeMetadata | undefined;
  findTransformMetadatas(type: Type, property: string, direction: number): TransformMetadata[];
}

export interface DecoratedProperty {
  readonly name: string;
  readonly type: TypeMetadata | undefined;
  /** Those that apply from plain to class, in the order in which they run. */
  readonly transforms: readonly TransformMetadata[];
}

export interface TransformStore {
  /** What has `@Type` or `@Transform`; `undefined` if the class has `@Expose` or `@Exclude`. */
  propertiesOf(type: Type, snapshot: Snapshot): DecoratedProperty[] | undefined;
  /** What a `@Transform` is told when `plainToInstance` is given no options. */
  readonly defaults: TransformSetting;
}

/** Gives `undefined` if this class-transformer is not laid out as expected. */
export async function openTransformStore(
  transformer: typeof ClassTransformer,
): Promise<TransformStore | undefined> {
  try {
    const { defaultMetadataStorage: storage } = (await import(
      // @ts-expect-error: the package has no types for this file.
      'class-transformer/cjs/storage.js'
    )) as { defaultMetadataStorage: Storage };

    class Probe {
      defaults!: TransformSetting;
    }
    transformer.Transform(({ type, options }) => ({ type, options }))(Probe.prototype, 'defaults');
    const { defaults } = transformer.plainToInstance(Probe, { defaults: 0 });
    // A bundler may give the app another build of the package, whose decorators are stored elsewhere.
    if (!storage._transformMetadatas.has(Probe)) return undefined;
    return {
      defaults,
      propertiesOf: (type, snapshot) => readProperties(storage, type, defaults.type, snapshot),
    };
  } catch {
    return undefined;
  }
}

function readProperties(
  storage: Storage,
  type: Type,
  direction: number,
  snapshot: Snapshot,
): DecoratedProperty[] | undefined {
  const lineage = [type, ...storage.getAncestors(type)];
  const namesIn = (byClass: ByClass<unknown>): string[] => {
    snapshot.watchSize(byClass);
    return lineage.flatMap((owner) => {
      const entries = byClass.get(owner);
      if (!entries) return [];
      snapshot.watchSize(entries);
      for (const [name, entry] of entries) {
        if (Array.isArray(entry)) snapshot.watchLength(entry);
        else snapshot.watchEntry(entries, name);
      }
      return [...entries.keys()];
    });
  };

  if ([storage._exposeMetadatas, storage._excludeMetadatas].flatMap(namesIn).length > 0) {
    return undefined;
  }
  const names = new Set([storage._typeMetadatas, storage._transformMetadatas].flatMap(namesIn));
  return [...names].map((name) => ({
    name,
    type: storage.findTypeMetadata(type, name),
    transforms: storage.findTransformMetadatas(type, name, direction),
  }));
}
