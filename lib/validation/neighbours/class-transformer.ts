// class-transformer 0.5: how it stores its decorators, and which properties it leaves out.
// Guarded by test/validation/dto/stores.spec.ts and test/swagger/models.spec.ts.
import type { Type } from '@nestjs/common';
import type * as ClassTransformer from 'class-transformer';
import type { MetadataWatch } from './metadata-watch.js';

type ByClass<Entry> = Map<Type, Map<string, Entry>>;
export type TypeMetadata = ClassTransformer.TypeMetadata;
export type TransformMetadata = ClassTransformer.TransformMetadata;
export type TransformOptions = ClassTransformer.ClassTransformOptions;
export type TransformSetting = Pick<ClassTransformer.TransformFnParams, 'type' | 'options'>;

/** The values of class-transformer's `TransformationType`. */
export const TO_CLASS = 0;
export const TO_PLAIN = 1;
export type Direction = typeof TO_CLASS | typeof TO_PLAIN;

interface Exposure {
  readonly name?: string;
  readonly groups?: string[];
  readonly since?: number;
  readonly until?: number;
}

/** test/suites/validators/run.mjs tests each of these versions. */
export const TESTED_TRANSFORMERS = ['0.5.1'];

/** Where the package keeps its storage. */
export const STORAGE_FILE = 'class-transformer/cjs/storage.js';

export interface StorageModule {
  readonly defaultMetadataStorage: TransformStorage;
}

export interface TransformStorage {
  readonly _typeMetadatas: ByClass<TypeMetadata>;
  readonly _transformMetadatas: ByClass<TransformMetadata[]>;
  readonly _exposeMetadatas: ByClass<unknown>;
  readonly _excludeMetadatas: ByClass<unknown>;
  getAncestors(type: Type): Type[];
  findTypeMetadata(type: Type, property: string): TypeMetadata | undefined;
  findTransformMetadatas(type: Type, property: string, direction: number): TransformMetadata[];
  findExposeMetadata(type: Type, key: string): { options?: Exposure } | undefined;
  findExposeMetadataByCustomName(type: Type, key: string): { propertyName?: string } | undefined;
  getStrategy(type: Type): 'none' | 'excludeAll' | 'exposeAll';
  getExposedProperties(type: Type, direction: Direction): string[];
  getExcludedProperties(type: Type, direction: Direction): string[];
}

export interface DecoratedProperty {
  readonly name: string;
  readonly type: TypeMetadata | undefined;
  /** The transforms from plain to class, in the order in which they run. */
  readonly transforms: readonly TransformMetadata[];
}

export interface TransformStore {
  /** The properties with `@Type` or `@Transform`, or `undefined` under `@Expose` or `@Exclude`. */
  propertiesOf(type: Type, watch: MetadataWatch): DecoratedProperty[] | undefined;
  /** The property that a key of the input fills, and its `@Type`. */
  fieldFor(type: Type, key: string): { name: string; declared: TypeMetadata | undefined };
  /** The `type` and `options` that a `@Transform` gets when `plainToInstance` has no options. */
  readonly defaults: TransformSetting;
}

/** Returns `undefined` if the package is not installed, or has no such file. */
export async function importStorage(): Promise<TransformStorage | undefined> {
  try {
    // A bundler follows only a literal name.
    // @ts-expect-error: the package has no types for this file.
    const module = (await import('class-transformer/cjs/storage.js')) as StorageModule;
    return module.defaultMetadataStorage;
  } catch {
    return undefined;
  }
}

/**
 * Returns `undefined` if the version cannot be read. A bundler inlines the imported package.json.
 */
export async function transformerVersion(): Promise<string | undefined> {
  try {
    return (await import('class-transformer/package.json', { with: { type: 'json' } })).default
      .version;
  } catch {
    return undefined;
  }
}

/** A bundler may give the app the package's ES module build, which has a storage of its own. */
async function importBundledStorage(): Promise<TransformStorage | undefined> {
  try {
    // @ts-expect-error: the package has no types for this file.
    const module = (await import('class-transformer/esm5/storage.js')) as StorageModule;
    return module.defaultMetadataStorage;
  } catch {
    return undefined;
  }
}

/** Returns `undefined` if this class-transformer is not laid out as expected. */
export async function openTransformStore(
  transformer: typeof ClassTransformer,
): Promise<TransformStore | undefined> {
  try {
    class Probe {
      defaults!: TransformSetting;
    }
    transformer.Transform(({ type, options }) => ({ type, options }))(Probe.prototype, 'defaults');
    const { defaults } = transformer.plainToInstance(Probe, { defaults: 0 });
    const ifInUse = (found: TransformStorage | undefined): TransformStorage | undefined =>
      found?._transformMetadatas.has(Probe) ? found : undefined;
    const storage = ifInUse(await importStorage()) ?? ifInUse(await importBundledStorage());
    if (!storage) return undefined;
    return {
      defaults,
      fieldFor: (type, key) => {
        const name = storage.findExposeMetadataByCustomName(type, key)?.propertyName ?? key;
        return { name, declared: storage.findTypeMetadata(type, name) };
      },
      propertiesOf: (type, watch) => readProperties(storage, type, defaults.type, watch),
    };
  } catch {
    return undefined;
  }
}

function readProperties(
  storage: TransformStorage,
  type: Type,
  direction: number,
  watch: MetadataWatch,
): DecoratedProperty[] | undefined {
  const lineage = [type, ...storage.getAncestors(type)];
  const namesIn = (byClass: ByClass<unknown>): string[] => {
    watch.watchSize(byClass);
    return lineage.flatMap((owner) => {
      const entries = byClass.get(owner);
      if (!entries) return [];
      watch.watchSize(entries);
      for (const [name, entry] of entries) {
        if (Array.isArray(entry)) watch.watchLength(entry);
        else watch.watchEntry(entries, name);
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

/**
 * The key that a property of `type` has in JSON, or `undefined` if the transformation leaves it
 * out.
 */
export function plainKeyOf(
  storage: TransformStorage | undefined,
  type: Type,
  key: string,
  direction: Direction,
  options: TransformOptions,
): string | undefined {
  if (options.excludePrefixes?.some((prefix) => key.startsWith(prefix))) return undefined;
  if (!storage || options.ignoreDecorators) return key;
  const ownStrategy = storage.getStrategy(type);
  const strategy = ownStrategy === 'none' ? options.strategy : ownStrategy;
  const mustBeExposed = strategy === 'excludeAll' || options.excludeExtraneousValues;
  if (mustBeExposed && !storage.getExposedProperties(type, direction).includes(key))
    return undefined;
  if (storage.getExcludedProperties(type, direction).includes(key)) return undefined;
  const exposure = storage.findExposeMetadata(type, key)?.options ?? {};
  return isSelected(exposure, options) ? (exposure.name ?? key) : undefined;
}

function isSelected({ groups, since, until }: Exposure, options: TransformOptions): boolean {
  const { version, groups: wanted = [] } = options;
  if (version !== undefined && (version < (since || -Infinity) || version >= (until || Infinity)))
    return false;
  if (wanted.length === 0) return !groups?.length;
  return !groups || groups.some((group) => wanted.includes(group));
}
