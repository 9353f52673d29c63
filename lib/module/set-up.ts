import { Inject, Injectable } from '@nestjs/common';
import { ActionRegistry } from '../batch/action-registry.js';
import { BatchRouteMount } from '../batch/startup/batch-route-mount.js';
import { GlobalEnhancers } from '../core/global-enhancers.js';
import { SETTINGS } from '../core/settings.js';
import { PipeChains } from '../validation/pipe-chains.js';
import type { ModuleSettings } from './settings.js';
import { StartupChecks } from './startup-checks.js';

/**
 * What must wait until `main.ts` has configured the app, but be done before Nest builds its routes.
 */
@Injectable()
export class SetUp {
  constructor(
    private readonly batchRoute: BatchRouteMount,
    private readonly checks: StartupChecks,
    private readonly actions: ActionRegistry,
    private readonly enhancers: GlobalEnhancers,
    private readonly pipes: PipeChains,
    @Inject(SETTINGS) private readonly settings: ModuleSettings,
  ) {}

  beforeRoutes(): void {
    this.batchRoute.configure();
    this.checks.beforeRoutes();
    this.enhancers.addFirstGuard(this.actions.configure());
    this.enhancers.addInnerInterceptors(this.settings.legacy !== undefined);
    this.pipes.runSchemasOnce();
  }
}
