import type { Type } from '@nestjs/common';
import { ContextIdFactory, type ModulesContainer } from '@nestjs/core';
import { buildEnhancer, tokensOf } from '../core/nest/build-enhancer.js';
import {
  moduleRefOf,
  type NestModuleRecord,
  providersOf,
  type Source,
} from '../core/nest/container.js';
import type { MaybePromise } from '../core/support/maybe-promise.js';
import { isError } from '../core/support/values.js';

/** The app's former global interceptors or filters, which Nest no longer builds by itself. */
export class OldEnhancers<Enhancer> {
  /** As the app gave them: classes and instances. */
  readonly given: readonly unknown[];
  private sources: readonly Source[] = [];

  constructor(
    private readonly member: 'interceptor' | 'filter',
    given: unknown = [],
    private readonly modules: ModulesContainer,
  ) {
    this.given = [given].flat();
  }

  /** Call once the app's providers are built. Throws for a class that cannot be built. */
  async build(): Promise<void> {
    this.sources = await Promise.all(this.given.map((it) => this.sourceOf(it)));
  }

  /** The instance of `given[index]` for a request. */
  instanceFor(index: number, request: object): MaybePromise<Enhancer> {
    const source = this.sources[index] as Source<Enhancer>;
    if ('instance' in source) return source.instance;
    const contextId = ContextIdFactory.getByRequest(request);
    const [anyModule] = this.modules.values();
    moduleRefOf(anyModule as NestModuleRecord).registerRequestByContextId(request, contextId);
    return source.resolve(contextId);
  }

  private async sourceOf(enhancer: unknown): Promise<Source> {
    if (typeof enhancer !== 'function') return { instance: enhancer };
    const type = enhancer as Type;
    const provided = providersOf(this.modules)
      .find(({ classes }) => classes[0] === type)
      ?.source();
    try {
      const isBuilt = provided && ('instance' in provided || !provided.isTransient);
      const source = isBuilt
        ? provided
        : await buildEnhancer(type, this.homeOf(type), this.modules);
      const method = this.member === 'filter' ? 'catch' : 'intercept';
      if (!('instance' in source) || method in (source.instance as object)) return source;
      throw new TypeError(`It has no method ${method}().`);
    } catch (cause) {
      const reason = isError(cause) ? cause.message : String(cause);
      throw new Error(
        `JsendModule: "legacy.${this.member}" has ${type.name}, which cannot be used. ${reason}`,
        { cause },
      );
    }
  }

  /**
   * The class came from some module's `APP_FILTER` or the like. The one that sees most of its
   * dependencies will do.
   */
  private homeOf(type: Type): NestModuleRecord {
    const tokens = tokensOf(type);
    const modules = [...this.modules.values()];
    const seenBy = (module: NestModuleRecord): number =>
      tokens.filter(
        (token) =>
          module.providers.has(token) || [...module.imports].some((it) => reExports(it, token)),
      ).length;
    // Nest's own module comes first, and imports nothing. The root module comes next.
    return modules
      .slice(1)
      .reduce((best, module) => (seenBy(module) > seenBy(best) ? module : best));
  }
}

function reExports(module: NestModuleRecord, token: Type, seen = new Set<unknown>()): boolean {
  if (module.exports.has(token)) return true;
  seen.add(module);
  return [...module.imports].some(
    (it) => !seen.has(it) && module.exports.has(it.metatype) && reExports(it, token, seen),
  );
}
