import { Scope, type Type } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { isObject } from '../support/values.js';
import { moduleRefOf, type NestModuleRecord, type Source } from './container.js';
import { dependenciesOf, scopeOf } from './metadata.js';

/** Builds a class that no module provides, with the dependencies that `module` can see. */
export async function buildEnhancer(
  type: Type,
  module: NestModuleRecord,
  modules: ModulesContainer,
): Promise<Source> {
  const moduleRef = moduleRefOf(module);
  if (!needsRequest(type, modules)) return { instance: await moduleRef.create<unknown>(type) };
  return { type, isDurable: false, resolve: (contextId) => moduleRef.create(type, contextId) };
}

/** A dependency counts as request-scoped if it is so in any module, which is the safe guess. */
function needsRequest(type: Type, modules: ModulesContainer): boolean {
  if (scopeOf(type) === Scope.REQUEST) return true;
  return tokensOf(type).some((token) =>
    [...modules.values()].some(
      ({ providers }) => providers.get(token)?.isDependencyTreeStatic() === false,
    ),
  );
}

/** The tokens that a class injects, with forward references resolved. */
export function tokensOf(type: Type): Type[] {
  return dependenciesOf(type).map((dependency) => {
    const isForward = isObject(dependency) && typeof dependency.forwardRef === 'function';
    return (isForward ? (dependency.forwardRef as () => unknown)() : dependency) as Type;
  });
}
