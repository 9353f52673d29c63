// @nestjs/swagger 7, 8, 11 and 12: where its decorators and CLI plugin store what they find, and
// what its scanner reads of an app. Guarded by test/swagger/models.spec.ts and
// test/swagger/actions.spec.ts.
import type { INestApplication, Type } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { type Dictionary, isRecord } from '../core/support/values.js';

const PLUGIN_METADATA = '_OPENAPI_METADATA_FACTORY';

interface Declaration {
  readonly type?: unknown;
  readonly name?: string;
  readonly isArray?: boolean;
}

/** A property of a model. Its name in the schema may differ from its key in the class. */
export interface ModelProperty {
  readonly key: string;
  readonly name: string;
  readonly classes: Type[];
}

function read<Value>(key: string, target: object, property?: string): Value | undefined {
  return Reflect.getMetadata(`swagger/${key}`, target, property as string) as Value | undefined;
}

/** The classes that the response decorators and `@ApiExtraModels` of a class or method name. */
export function classesNamedBy(target: object): Type[] {
  const responses = read<Record<string, Declaration>>('apiResponse', target);
  return classesIn([responses, read('apiExtraModels', target)]);
}

/**
 * Whether a method declares a success with no type for its body. The CLI plugin does so for a
 * return type that it cannot name: it writes `Object` for a union, and otherwise no type.
 */
export function declaresUntypedSuccess(handler: object): boolean {
  const successes = Object.entries(read<Record<string, Dictionary>>('apiResponse', handler) ?? {})
    .filter(([status]) => /^2|default/.test(status))
    .map(([, response]) => response);
  const isUntyped = ({ type = Object, schema, standardSchema, content }: Dictionary): boolean =>
    type === Object && !schema && !standardSchema && !content;
  return successes.length > 0 && successes.every(isUntyped);
}

/**
 * Removes the types that `isWanted` accepts from a method's responses, and returns each with its
 * status code.
 */
export function takeResponseTypes(
  handler: object,
  isWanted: (type: unknown) => unknown,
): [status: string, Declaration][] {
  const responses = Object.entries(read<Record<string, Declaration>>('apiResponse', handler) ?? {});
  const taken = responses.filter(([, { type }]) => isWanted(type));
  if (taken.length === 0) return [];
  const emptied = taken.map(([status]) => [status, { description: '' }] as const);
  Reflect.defineMetadata(
    'swagger/apiResponse',
    Object.fromEntries([...responses, ...emptied]),
    handler,
  );
  return taken;
}

/** Includes what the CLI plugin found, once Swagger has described the class. */
export function propertiesOf(model: Type): ModelProperty[] {
  const prototype = model.prototype as object;
  return (read<string[]>('apiModelPropertiesArray', prototype) ?? []).map((entry) => {
    const key = entry.slice(1);
    const { name = key, type } = read<Declaration>('apiModelProperties', prototype, key) ?? {};
    return { key, name, classes: classesIn(type) };
  });
}

/**
 * A type is a class, a class in a list, an object of declarations, or a function that returns a
 * type.
 */
function classesIn(type: unknown): Type[] {
  if (Array.isArray(type)) return type.flatMap(classesIn);
  if (isRecord(type))
    return Object.values(type).flatMap((it) => classesIn((it as Declaration | null)?.type));
  if (typeof type !== 'function') return [];
  if (type.name === 'type') return classesIn((type as () => unknown)());
  return type.prototype ? [type as Type] : [];
}

export function copySwaggerMetadata(from: object, to: object): void {
  for (const key of Reflect.getMetadataKeys(from)) {
    if (String(key).startsWith('swagger/'))
      Reflect.defineMetadata(key, Reflect.getMetadata(key, from), to);
  }
}

/** Under SWC, the plugin's findings on a method are kept on its class. */
export function copyPluginMetadata(
  from: Type,
  fromMethod: string,
  to: Type,
  toMethod: string,
): void {
  const factory = Reflect.get(from, PLUGIN_METADATA) as (() => Dictionary | undefined) | undefined;
  const found = factory?.call(from)?.[fromMethod];
  if (found) Reflect.set(to, PLUGIN_METADATA, () => ({ [toMethod]: found }));
}

/** Swagger describes only an app's controllers, so this fakes the parts of an app that it reads. */
export function appWithControllers(
  types: readonly Type[],
  app: INestApplication,
): INestApplication {
  const controllers = new Map(
    types.map((type) => [type, { metatype: type, instance: new type() as unknown }]),
  );
  const modules = new Map([['', { metatype: class StandInModule {}, controllers }]]);
  return {
    container: { getModules: () => modules },
    config: new ApplicationConfig(),
    getHttpAdapter: () => app.getHttpAdapter(),
  } as unknown as INestApplication;
}
