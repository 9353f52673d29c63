// What class-transformer and Nest's ClassSerializerInterceptor keep to themselves. It is named here
// alone, and test/e2e/openapi-models.spec.ts compares the result with what they really send.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import {
  ClassSerializerInterceptor,
  type ClassSerializerInterceptorOptions,
  type Type,
} from '@nestjs/common';
import type { Endpoint } from '../endpoint.js';

export type TransformOptions = ClassSerializerInterceptorOptions;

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

interface Storage {
  getStrategy(type: Type): 'none' | 'excludeAll' | 'exposeAll';
  getExposedProperties(type: Type, direction: Direction): string[];
  getExcludedProperties(type: Type, direction: Direction): string[];
  findExposeMetadata(type: Type, key: string): { options?: Exposure } | undefined;
}

type StorageModule = { defaultMetadataStorage: Storage };

let loaded: StorageModule | null | undefined;

// The peer is optional and `withJsend` is synchronous. In a bundle, only this import can find it.
// @ts-expect-error This file of the package has no declarations.
import('class-transformer/cjs/storage.js').then(
  (module: StorageModule) => (loaded = module),
  () => (loaded ??= null),
);

/** Under ESM the import may still be on its way, and then the app's own copy is required. */
function storageNow(): Storage | undefined {
  const origins = [process.argv[1] ?? '.', 'package.json'];
  for (const origin of loaded === undefined ? origins : []) {
    try {
      loaded ??= createRequire(resolve(origin))(
        'class-transformer/cjs/storage.js',
      ) as StorageModule;
    } catch {
      // It is not installed there.
    }
  }
  return loaded?.defaultMetadataStorage;
}

/** The options with which Nest's class serializer runs for an endpoint, if it is among `interceptors`. */
export function serializerOptionsOf(
  { controller, handler }: Endpoint,
  interceptors: readonly unknown[],
): TransformOptions | undefined {
  const serializer = interceptors
    .map((it): unknown => (typeof it === 'function' ? it.prototype : it))
    // The innermost one is the last that sees instances.
    .findLast(
      (it) =>
        it === ClassSerializerInterceptor.prototype || it instanceof ClassSerializerInterceptor,
    );
  if (!serializer) return undefined;
  const declared = (target: object): TransformOptions | undefined =>
    Reflect.getMetadata('class_serializer:options', target) as TransformOptions | undefined;
  const { defaultOptions } = serializer as { defaultOptions?: TransformOptions };
  return { ...defaultOptions, ...(declared(handler) ?? declared(controller)) };
}

/** The key that a property of `type` has in JSON, or `undefined` if the transformation leaves it out. */
export function plainKeyOf(
  type: Type,
  key: string,
  direction: Direction,
  options: TransformOptions,
): string | undefined {
  if (options.excludePrefixes?.some((prefix) => key.startsWith(prefix))) return undefined;
  const storage = storageNow();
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
