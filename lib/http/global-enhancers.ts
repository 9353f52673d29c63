import { type CanActivate, Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { assertCompatibleNest } from '../nest/compatibility.js';
import type { NestModuleRecord } from '../nest/container.js';
import { MOUNT, type Mount } from '../options/mount.js';
import { JsendValidationPipe } from '../validation/jsend-validation.pipe.js';
import { JoinedGuard } from './joined-guard.js';
import { JsendExceptionFilter } from './jsend-exception.filter.js';
import { JsendInterceptor } from './jsend.interceptor.js';
import { addInnerInterceptor } from './route-interceptors.js';
import { planRoute } from './route-plan.js';
import { RUNTIME, type Runtime } from './runtime.js';

// A testing builder keeps one config for all that it compiles.
const installed = new WeakMap<ApplicationConfig, Map<string, unknown>>();

/**
 * Registers the module's enhancers while providers are being built, which is before Nest applies
 * `APP_INTERCEPTOR` and `APP_FILTER`. So the interceptor is outermost and the filter ranks last.
 */
@Injectable()
export class GlobalEnhancers implements OnModuleInit {
  private readonly forRoutesOnly = new Set<unknown>();
  /** Without the lazy ones, whose global enhancers Nest ignores. */
  private readonly scannedModules: readonly NestModuleRecord[];

  constructor(
    private readonly config: ApplicationConfig,
    @Inject(RUNTIME) private readonly runtime: Runtime,
    @Inject(MOUNT) mount: Mount,
    interceptor: JsendInterceptor,
    filter: JsendExceptionFilter,
    modules: ModulesContainer,
  ) {
    this.scannedModules = [...modules.values()];
    if (this.scannedModules.filter((module) => module.providers.has(RUNTIME)).length > 1) {
      throw new Error('JsendModule is set up twice. Call forRoot() in the root module only.');
    }
    const guards = config.getGlobalGuards();
    // An earlier compilation may have joined its own guards to the app's.
    guards.splice(0, guards.length, ...guards.map((guard) => JoinedGuard.unwrap(guard)));
    const { validation } = runtime.settings;
    if (validation)
      this.install('pipe', config.getGlobalPipes(), new JsendValidationPipe(validation));
    if (mount.global) {
      this.install('interceptor', config.getGlobalInterceptors(), interceptor);
      this.install('filter', config.getGlobalFilters(), filter);
      this.forRoutesOnly.add(interceptor);
    }
    if (runtime.routes.hasOptOuts()) this.addOptOutGuard();
  }

  onModuleInit(): void {
    assertCompatibleNest(this.config, this.scannedModules);
  }

  /** Whether an enhancer is one of this module's that has nothing to do for a batch call. */
  isForRoutesOnly(enhancer: unknown): boolean {
    return this.forRoutesOnly.has(enhancer);
  }

  /** Puts a guard before all others. It is for requests, and does not run in a call's pipeline. */
  addFirstGuard(guard: CanActivate, kind = 'first guard'): void {
    const guards = this.config.getGlobalGuards();
    this.install(kind, guards, guard);
    guards.unshift(...guards.splice(guards.indexOf(guard), 1));
    this.forRoutesOnly.add(guard);
  }

  /** Call after `useGlobalGuards` and before Nest builds its routes. */
  joinFirstGuards(): void {
    const guards = this.config.getGlobalGuards();
    const own = guards.filter((guard) => this.forRoutesOnly.has(guard));
    // A factory may leave a guard out by returning nothing.
    const [first, ...rest] = guards.filter((guard) => guard && !own.includes(guard));
    if (own.length > 0 && first)
      guards.splice(0, guards.length, new JoinedGuard(own, first), ...rest);
  }

  /** Call after `useGlobalInterceptors` and before Nest builds its routes. */
  addInnerInterceptors(): void {
    const { routes } = this.runtime;
    for (const route of routes.list()) {
      const { body, optOut } = planRoute(route, routes.exclusions);
      if (body !== 'result' || optOut === true) continue;
      addInnerInterceptor({ ...route, handler: route.ownHandler }, this.config);
    }
  }

  /** Adds an enhancer, in place of the one that an earlier compilation left. */
  private install<Enhancer>(kind: string, list: Enhancer[], enhancer: Enhancer): void {
    const earlier = installed.get(this.config) ?? new Map<string, unknown>();
    const index = earlier.has(kind) ? list.indexOf(earlier.get(kind) as Enhancer) : -1;
    list[index < 0 ? list.length : index] = enhancer;
    installed.set(this.config, earlier.set(kind, enhancer));
  }

  /** Guards run before interceptors, and what they throw on an opted-out route opts out too. */
  private addOptOutGuard(): void {
    const guard: CanActivate = {
      canActivate: (context) => {
        this.runtime.routes.enter(context);
        return true;
      },
    };
    this.install('guard', this.config.getGlobalGuards(), guard);
    this.forRoutesOnly.add(guard);
  }
}
