// The parts of Nest's module records that this package reads. `ModulesContainer` is public, but the
// types of its contents are not, so only this file names them. The tests of provider scopes guard
// each part.
import type { Type } from '@nestjs/common';
import {
  type ApplicationConfig,
  type ContextId,
  MetadataScanner,
  ModuleRef,
  type ModulesContainer,
} from '@nestjs/core';
import { isObject } from '../support/values.js';
import type { EnhancerKind, Handler } from './metadata.js';

export type NestModuleRecord = NonNullable<ReturnType<ModulesContainer['get']>>;
export type Wrapper = NonNullable<ReturnType<NestModuleRecord['providers']['get']>>;

/** A provider or enhancer: one shared instance, or a way to get one for each request. */
export type Source<Instance = unknown> =
  | { readonly instance: Instance }
  | {
      readonly type: unknown;
      readonly isDurable: boolean;
      /**
       * True if nothing in it depends on the request, so that one instance per consumer is enough.
       */
      readonly isTransient?: boolean;
      readonly resolve: (contextId: ContextId) => Promise<Instance>;
    };

export interface ProviderRecord {
  /** The classes that may carry its decorators, most specific first. */
  readonly classes: readonly Type[];
  readonly module: NestModuleRecord;
  /** Whether it comes from `useValue`, as the mocks of `useMocker` do too. */
  readonly isValue: boolean;
  /** Lazy, because a provider's scope is settled only once all providers are built. */
  readonly source: () => Source;
}

const scanner = new MetadataScanner();

/** Every method of a class, inherited ones included. */
export function methodsOf(host: Type): [name: string, handler: Handler][] {
  const prototype = host.prototype as Record<string, Handler>;
  return scanner.getAllMethodNames(prototype).map((name) => [name, prototype[name] as Handler]);
}

export interface ControllerRecord {
  readonly controller: Type;
  /** A placeholder while providers are being built, and for a request-scoped controller. */
  readonly instance: Readonly<Record<string, unknown>> | null;
  readonly module: NestModuleRecord;
  readonly source: () => Source;
}

export function controllersOf(modules: ModulesContainer): ControllerRecord[] {
  return [...modules.values()].flatMap((module) =>
    [...module.controllers.values()].map((wrapper) => ({
      controller: wrapper.metatype as Type,
      instance: wrapper.instance as ControllerRecord['instance'],
      module,
      source: () => sourceOf(wrapper, module),
    })),
  );
}

export function providersOf(modules: ModulesContainer): ProviderRecord[] {
  return [...modules.values()].flatMap((module) =>
    [...module.providers.values()]
      .filter((wrapper) => !wrapper.isAlias)
      .map((wrapper) => ({
        classes: classesOf(wrapper),
        isValue: !wrapper.metatype,
        module,
        source: () => sourceOf(wrapper, module),
      })),
  );
}

/** The request-scoped providers, enhancers and controllers that have been built for one request. */
export function instancesIn(modules: ModulesContainer, contextId: ContextId): unknown[] {
  const instances: unknown[] = [];
  for (const { providers, injectables, controllers } of modules.values()) {
    for (const wrapper of [
      ...providers.values(),
      ...injectables.values(),
      ...controllers.values(),
    ]) {
      if (wrapper.isDependencyTreeStatic()) continue;
      const { instance, isResolved } = wrapper.getInstanceByContextId(contextId);
      if (isResolved) instances.push(instance);
    }
  }
  return instances;
}

function classesOf({ metatype, instance, token }: Wrapper): Type[] {
  const prototype: unknown = isObject(instance) ? Object.getPrototypeOf(instance) : undefined;
  const candidates = [metatype, isObject(prototype) && prototype.constructor, token];
  return candidates.filter((candidate) => typeof candidate === 'function') as Type[];
}

export function moduleRefOf(module: NestModuleRecord): ModuleRef {
  return module.getProviderByKey<ModuleRef>(ModuleRef).instance;
}

function sourceOf(wrapper: Wrapper, module: NestModuleRecord): Source {
  if (wrapper.isDependencyTreeStatic() && !wrapper.isTransient) {
    return { instance: wrapper.instance };
  }
  return {
    type: wrapper.metatype,
    isDurable: wrapper.isDependencyTreeDurable(),
    isTransient: wrapper.isDependencyTreeStatic(),
    resolve: (contextId) => moduleRefOf(module).resolve(wrapper.token, contextId, { strict: true }),
  };
}

/** The source of a class or instance given to `@UseGuards` and the like, if `module` has it. */
export function enhancerSource(enhancer: unknown, module: NestModuleRecord): Source | undefined {
  if (typeof enhancer !== 'function') return { instance: enhancer };
  const wrapper = module.injectables.get(enhancer);
  return wrapper && sourceOf(wrapper, module);
}

/** The app's global enhancers in Nest's order, however they were registered. */
export function globalSources(kind: EnhancerKind, config: ApplicationConfig): Source[] {
  const [shared, scoped] = {
    guards: () => [config.getGlobalGuards(), config.getGlobalRequestGuards()] as const,
    pipes: () => [config.getGlobalPipes(), config.getGlobalRequestPipes()] as const,
    interceptors: () =>
      [config.getGlobalInterceptors(), config.getGlobalRequestInterceptors()] as const,
  }[kind]();
  return [
    // A factory may leave an enhancer out by returning nothing.
    ...shared.filter(Boolean).map((instance) => ({ instance })),
    ...scoped.map((wrapper) => sourceOf(wrapper, wrapper.host as NestModuleRecord)),
  ];
}

export function globalFilterClasses(config: ApplicationConfig): Type[] {
  const scoped = config.getGlobalRequestFilters().filter((wrapper) => !wrapper.inject);
  return [...config.getGlobalFilters(), ...scoped.map(({ metatype }) => metatype)]
    .filter(Boolean)
    .map(classOf);
}

/** Nest takes an enhancer as a class or as an instance. */
export function classOf(enhancer: unknown): Type {
  return (typeof enhancer === 'function' ? enhancer : (enhancer as object).constructor) as Type;
}

/** Must run before Nest builds its routes. It also hides the controller from Swagger. */
export function removeController(module: NestModuleRecord, controller: Type): void {
  module.controllers.delete(controller);
}
