import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { discoverActions } from '../batch/actions/discovery.js';
import {
  emptyServices,
  unfilledParameters,
  unreachableActions,
} from '../batch/startup/action.checks.js';
import type { AppWithActions } from '../batch/startup/app-with-actions.js';
import { sharedStores, unusedMiddlewareOption } from '../batch/startup/batch-option.checks.js';
import { BatchRouteMount } from '../batch/startup/batch-route-mount.js';
import { assertFreeBatchPath, batchRouteOverlaps } from '../batch/startup/batch-route.checks.js';
import { skippedFilters } from '../batch/startup/filter.checks.js';
import { MOUNT } from '../core/global-enhancers.js';
import { logWarning } from '../core/log.js';
import { assertCompatibleNest } from '../core/nest/compatibility.js';
import type { NestModuleRecord } from '../core/nest/container.js';
import type { EnhancerKind } from '../core/nest/metadata.js';
import { RUNTIME, type Runtime } from '../core/runtime.js';
import { catchAllFilters } from '../core/startup-checks.js';
import {
  changedInputs,
  secondValidationPipes,
  unknownValidationOptions,
  type ValidatingApp,
} from '../validation/startup-checks.js';
import { uncheckedLists } from '../validation/unchecked-lists.js';
import { type ModuleSettings, type Mount, OPTION_NAMES } from './settings.js';
import { type JsendWarningName, WARNING_NAMES } from './warning-names.js';

type WholeApp = AppWithActions & ValidatingApp;

/**
 * Yields a message for each mistake. The message names the place, what goes wrong, and the remedy.
 */
type StartupCheck = (app: WholeApp) => Iterable<string> | AsyncIterable<string>;

const WARNINGS: Record<JsendWarningName, StartupCheck> = {
  'catch-all-filter': catchAllFilters,
  'skipped-filter': skippedFilters,
  'batch-route-overlap': batchRouteOverlaps,
  'unknown-validation-option': unknownValidationOptions,
  'second-validation-pipe': secondValidationPipes,
  'changed-input': changedInputs,
  'unchecked-list': uncheckedLists,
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
  /** Lazy modules are left out, because Nest ignores their global enhancers. */
  private readonly scannedModules: readonly NestModuleRecord[];

  constructor(
    @Inject(RUNTIME) private readonly runtime: Runtime<ModuleSettings>,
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

  /**
   * Call just before Nest builds its routes, or Fastify's own error for a repeated route comes
   * first.
   */
  beforeRoutes(): void {
    assertFreeBatchPath(this.app());
  }

  async onModuleInit(): Promise<void> {
    const app = this.app();
    assertCompatibleNest(this.config, this.scannedModules, this.usedEnhancers(app));
    for (const name of WARNING_NAMES) {
      if (this.runtime.settings.ignoreWarnings.includes(name)) continue;
      for await (const message of WARNINGS[name](app)) {
        logWarning(`${message} If you mean it, set ignoreWarnings: ['${name}'].`);
      }
    }
  }

  private usedEnhancers({ services, settings }: WholeApp): EnhancerKind[] {
    const used: EnhancerKind[] = ['interceptors'];
    if (services.length > 0 || this.runtime.routes.hasOptOuts()) used.push('guards');
    if (services.length > 0 || settings.validation) used.push('pipes');
    return used;
  }

  private app(): WholeApp {
    const { settings, adapterHost } = this.runtime;
    const routes = this.runtime.routes.list();
    return {
      ...discoverActions(this.modules, routes),
      settings,
      optionNames: OPTION_NAMES,
      isGlobal: this.mount.global,
      batchRoute: this.mount.batchRoute,
      config: this.config,
      adapter: adapterHost.httpAdapter ?? undefined,
      routes,
      batchPathOwner: this.batchRoute.takenBy,
    };
  }
}
