import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ApplicationConfig, ModuleRef, ModulesContainer } from '@nestjs/core';
import type { BeforeGuards } from '../core/first-guard.js';
import { RUNTIME } from '../core/runtime.js';
import type { MaybePromise } from '../core/support/maybe-promise.js';
import { ActionTable } from './action-table.js';
import { ActionLoader, type LoadedActions } from './actions/action-loader.js';
import { anyControllerHasActions, anyProviderHasActions } from './actions/services.js';
import { RunnableAction } from './call/runnable-action.js';
import { linkRequestsToResponses } from './neighbours/adapters.js';
import type { CallStore } from './neighbours/call-store.js';
import { findStores } from './neighbours/stores.js';
import { HttpEntry } from './request/sub-request/http-entry.js';
import type { AppRuntime } from './settings.js';

/** Prepares every action at start-up, so that a mistake stops the app before any call runs. */
@Injectable()
export class ActionRegistry implements OnModuleInit {
  private table?: ActionTable;
  private stores?: CallStore[];

  constructor(
    @Inject(RUNTIME) private readonly runtime: AppRuntime,
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    private readonly moduleRef: ModuleRef,
    private readonly loader: ActionLoader,
    private readonly entry: HttpEntry,
  ) {
    if (anyControllerHasActions(modules) || runtime.settings.batch.middleware === 'call')
      entry.open();
  }

  /** Call just before Nest builds its routes. Returns the hooks to run before any guard. */
  configure(): BeforeGuards[] {
    if (anyProviderHasActions(this.modules) || anyControllerHasActions(this.modules))
      this.stores ??= findStores(this.modules);
    const ofStores = (this.stores ?? []).flatMap(({ beforeGuards }) => beforeGuards ?? []);
    return [...ofStores, ...this.entry.configure()];
  }

  async onModuleInit(): Promise<void> {
    const loaded = await this.loader.load();
    this.table = this.tableOf(loaded);
    const { adapter } = this.entry;
    if (adapter && loaded.actions.length > 0) linkRequestsToResponses(adapter);
  }

  /** The table is not cached before start-up, since the app may still call `useGlobalGuards`. */
  actions(): MaybePromise<ActionTable> {
    return this.table ?? this.loader.load().then((loaded) => this.tableOf(loaded));
  }

  private tableOf({ services, actions }: LoadedActions): ActionTable {
    if (actions.length > 0) this.stores ??= findStores(this.modules);
    const { runtime, config, moduleRef, entry, stores = [] } = this;
    const app = { runtime, config, moduleRef, entry, stores };
    return new ActionTable(
      services,
      actions.map((action) => new RunnableAction(action, app)),
      stores,
    );
  }
}
