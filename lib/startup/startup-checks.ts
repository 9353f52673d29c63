import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { discoverActions } from '../actions/discovery.js';
import { BatchRouteMount } from '../batch/batch-route-mount.js';
import { RUNTIME, type Runtime } from '../http/runtime.js';
import { assertCompatibleNest } from '../nest/compatibility.js';
import type { NestModuleRecord } from '../nest/container.js';
import { MOUNT, type Mount } from '../options/mount.js';
import { type JsendWarningName, WARNING_NAMES } from '../options/warning-names.js';
import { logWarning } from '../response/log.js';
import { emptyServices, unfilledParameters, unreachableActions } from './action.checks.js';
import type { App, Check } from './app.js';
import { sharedStores, unusedMiddlewareOption } from './batch-option.checks.js';
import { assertFreeBatchPath, batchRouteOverlaps } from './batch-route.checks.js';
import { catchAllFilters, skippedFilters } from './filter.checks.js';
import { changedInputs, secondValidationPipes, unknownValidationOptions } from './pipe.checks.js';

const WARNINGS: Record<JsendWarningName, Check> = {
  'catch-all-filter': catchAllFilters,
  'skipped-filter': skippedFilters,
  'batch-route-overlap': batchRouteOverlaps,
  'unknown-validation-option': unknownValidationOptions,
  'second-validation-pipe': secondValidationPipes,
  'changed-input': changedInputs,
  'unreachable-action': unreachableActions,
  'empty-service': emptyServices,
  'unfilled-parameter': unfilledParameters,
  'unused-middleware-option': unusedMiddlewareOption,
  'shared-stores': sharedStores,
};

/**
 * Looks the app over as it starts. A wrong option, and an action that cannot be built, throw where
 * they are read. Every other mistake is found here.
 */
@Injectable()
export class StartupChecks implements OnModuleInit {
  /** Without the lazy ones, whose global enhancers Nest ignores. */
  private readonly scannedModules: readonly NestModuleRecord[];

  constructor(
    @Inject(RUNTIME) private readonly runtime: Runtime,
    @Inject(MOUNT) private readonly mount: Mount,
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    private readonly batchRoute: BatchRouteMount,
  ) {
    this.scannedModules = [...modules.values()];
    if (this.scannedModules.filter((module) => module.providers.has(RUNTIME)).length > 1) {
      throw new Error('JsendModule is set up twice. Call forRoot() in the root module only.');
    }
  }

  /** Call just before Nest builds its routes, when Fastify would refuse a repeated one itself. */
  beforeRoutes(): void {
    assertFreeBatchPath(this.app());
  }

  async onModuleInit(): Promise<void> {
    assertCompatibleNest(this.config, this.scannedModules);
    const app = this.app();
    for (const name of WARNING_NAMES) {
      if (app.settings.ignoreWarnings.includes(name)) continue;
      for await (const message of WARNINGS[name](app)) {
        logWarning(`${message} If you mean it, set ignoreWarnings: ['${name}'].`);
      }
    }
  }

  private app(): App {
    const { settings, adapterHost } = this.runtime;
    const routes = this.runtime.routes.list();
    return {
      ...discoverActions(this.modules, routes),
      settings,
      mount: this.mount,
      config: this.config,
      adapter: adapterHost.httpAdapter ?? undefined,
      routes,
      batchPathOwner: this.batchRoute.takenBy,
    };
  }
}
