import { Inject, Injectable } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { type BeforeGuards, FirstGuard } from './first-guard.js';
import { isAppEnhancer } from './interceptors/own-interceptor.decorator.js';
import { WrapperWatcher } from './interceptors/reply-interceptors.js';
import { JsendExceptionFilter } from './jsend-exception.filter.js';
import { JsendInterceptor } from './jsend.interceptor.js';
import { addInnerInterceptor } from './routes/route-interceptors.js';
import { planRoute } from './routes/route-plan.js';
import { RUNTIME, type Runtime } from './runtime.js';

/** The token of the options that decide what the module registers. */
export const MOUNT = Symbol.for('nestjs-jsend:mount');

// A `TestingModuleBuilder` reuses one config for every module that it compiles.
const installed = new WeakMap<ApplicationConfig, Map<string, unknown>>();

/**
 * Registers the module's enhancers while providers are being built, which is before Nest applies
 * `APP_INTERCEPTOR` and `APP_FILTER`. So the interceptor is outermost and the filter ranks last.
 */
@Injectable()
export class GlobalEnhancers {
  constructor(
    private readonly config: ApplicationConfig,
    @Inject(RUNTIME) private readonly runtime: Runtime,
    @Inject(MOUNT) mount: { readonly global: boolean },
    interceptor: JsendInterceptor,
    filter: JsendExceptionFilter,
  ) {
    if (!mount.global) return;
    installGlobally(config, 'interceptor', config.getGlobalInterceptors(), interceptor);
    installGlobally(config, 'filter', config.getGlobalFilters(), filter);
  }

  /**
   * Call after `useGlobalGuards` and before Nest builds its routes. With no hooks, it adds no
   * guard.
   */
  addFirstGuard(others: readonly BeforeGuards[]): void {
    const { routes, optOuts, observer } = this.runtime;
    // An opted-out route's guards may throw before the interceptor has noted the request.
    const noteOptOut: BeforeGuards = (context) => {
      const route = routes.find(context);
      if (route) optOuts.coversRoute(route, context.getArgByIndex(0));
    };
    const hooks = routes.hasOptOuts() ? [noteOptOut, ...others] : [...others];
    if (observer) hooks.unshift((context) => observer.onRoute(context));
    const guards = this.config.getGlobalGuards();
    // An earlier compilation may have left a `FirstGuard`, and a factory may return no guard.
    const [first, ...rest] = guards.flatMap((guard) => FirstGuard.unwrap(guard) || []);
    const head = hooks.length > 0 ? new FirstGuard(hooks, first) : first;
    guards.splice(0, guards.length, ...(head ? [head] : []), ...rest);
  }

  /** Call after `useGlobalInterceptors` and before Nest builds its routes. */
  addInnerInterceptors(includesOptOuts: boolean): void {
    const { routes } = this.runtime;
    this.watchOuterInterceptors();
    for (const route of routes.list()) {
      const { body, optOut } = planRoute(route, routes.exclusions);
      if (body !== 'result' || (optOut === true && !includesOptOuts)) continue;
      addInnerInterceptor({ ...route, handler: route.ownHandler }, this.config);
    }
  }

  private watchOuterInterceptors(): void {
    const interceptors = this.config.getGlobalInterceptors();
    const hasOwn = interceptors.some((it) => it && !isAppEnhancer(it));
    if (!hasOwn && interceptors.some(Boolean)) interceptors.unshift(new WrapperWatcher());
  }
}

/**
 * Adds an enhancer to one of Nest's lists, in place of the one that an earlier compilation left.
 */
export function installGlobally<Enhancer>(
  config: ApplicationConfig,
  kind: string,
  list: Enhancer[],
  enhancer: Enhancer,
): void {
  const earlier = installed.get(config) ?? new Map<string, unknown>();
  const index = earlier.has(kind) ? list.indexOf(earlier.get(kind) as Enhancer) : -1;
  list[index < 0 ? list.length : index] = enhancer;
  installed.set(config, earlier.set(kind, enhancer));
}
