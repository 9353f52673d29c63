import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ApplicationConfig, ModuleRef, ModulesContainer } from '@nestjs/core';
import { ActionLoader } from '../actions/action-loader.js';
import { hasActions } from '../actions/action.decorator.js';
import type { Action } from '../actions/action.js';
import { RunnableAction } from '../call/runnable-action.js';
import type { RequestCheck } from '../http/first-guard.js';
import { RUNTIME, type Runtime } from '../http/runtime.js';
import type { CallStore } from '../integrations/call-store.js';
import { findStores } from '../integrations/stores.js';
import { HttpEntry } from '../isolation/in-process/http-entry.js';
import { controllersOf, providersOf } from '../nest/container.js';
import { linkRequestsToResponses } from '../integrations/fastify.js';
import { MOUNT, type Mount } from '../options/mount.js';
import { logWarning } from '../response/log.js';
import type { MaybePromise } from '../support/maybe-promise.js';
import { ActionTable } from './action-table.js';

/** Prepares every action at start-up, so that a mistake stops the app and a call only runs. */
@Injectable()
export class ActionRegistry implements OnModuleInit {
  private table?: ActionTable;
  private stores?: CallStore[];

  constructor(
    @Inject(RUNTIME) private readonly runtime: Runtime,
    @Inject(MOUNT) private readonly mount: Mount,
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    private readonly moduleRef: ModuleRef,
    private readonly loader: ActionLoader,
    private readonly entry: HttpEntry,
  ) {
    const hasRouteActions = controllersOf(modules).some(({ controller }) => hasActions(controller));
    if (hasRouteActions || runtime.settings.batch.middleware === 'call') entry.open();
  }

  /** Call just before Nest builds its routes. Gives what must see each request before its guards. */
  configure(): RequestCheck[] {
    const hasServices = providersOf(this.modules).some(({ classes }) => classes.some(hasActions));
    if (hasServices) this.stores ??= findStores(this.modules);
    const ofStores = (this.stores ?? []).flatMap(({ beforeGuards }) => beforeGuards ?? []);
    return [...ofStores, ...this.entry.configure()];
  }

  async onModuleInit(): Promise<void> {
    const actions = await this.loader.load();
    this.table = this.tableOf(actions);
    if (actions.length === 0 || !this.entry.adapter) return;
    linkRequestsToResponses(this.entry.adapter);
    this.warnOfSharedStores(actions.some(({ route }) => route));
  }

  /** A table built before start-up is not kept, since `useGlobalGuards` may still be called. */
  actions(): MaybePromise<ActionTable> {
    return this.table ?? this.loader.load().then((actions) => this.tableOf(actions));
  }

  private tableOf(actions: readonly Action[]): ActionTable {
    if (actions.length > 0) this.stores ??= findStores(this.modules);
    const { runtime, config, moduleRef, entry, stores = [] } = this;
    const app = { runtime, config, moduleRef, entry, stores };
    return new ActionTable(
      actions.map((action) => new RunnableAction(action, app)),
      stores,
    );
  }

  private warnOfSharedStores(hasRoutes: boolean): void {
    const { transaction, inTransaction, middleware } = this.runtime.settings.batch;
    if (middleware === 'call' && !this.mount.batchRoute) {
      logWarning(
        "batch.middleware is 'call', but there is no batch route whose middleware could run again. Remove the option, or batchRoute: false.",
      );
    }
    if (transaction && !inTransaction && (hasRoutes || middleware === 'call')) {
      logWarning(
        "In an atomic batch, guards and methods see the batch's async stores, and not those that middleware opens for their call. Set batch.inTransaction to give each call its own.",
      );
    }
  }
}
