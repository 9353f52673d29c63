import { Inject, Injectable, type OnModuleInit, type Type } from '@nestjs/common';
import { ApplicationConfig, ModuleRef, ModulesContainer } from '@nestjs/core';
import { logWarning } from '../../response/log.js';
import { GlobalEnhancers } from '../../http/global-enhancers.js';
import { isAppEnhancer } from '../../http/interceptors/own-interceptor.decorator.js';
import { RUNTIME, type Runtime } from '../../http/runtime.js';
import { enhancerSource, globalSources, providersOf, type Source } from '../../nest/container.js';
import { type EnhancerKind, enhancersOf } from '../../nest/metadata.js';
import { linkRequestsToResponses } from '../../integrations/fastify.js';
import { UnscannedEnhancers } from '../../nest/unscanned-enhancers.js';
import { MOUNT, type Mount } from '../../options/mount.js';
import type { MaybePromise } from '../../support/maybe-promise.js';
import { TypeCompiler } from '../../validation/type-check/compiler.js';
import { compileArgumentCheck } from '../arguments/argument-check.js';
import type { ActionParts } from '../call/pipeline.js';
import { HttpEntry } from '../request/http-entry.js';
import { CallableRoute } from '../routes/callable-route.js';
import type { CallStore } from '../stores/call-store.js';
import { ClsStore } from '../stores/cls-store.js';
import { MikroOrmStore } from '../stores/mikro-orm-store.js';
import { Actions } from './actions.js';
import { type ActionDefinition, discoverActions } from './discovery.js';
import { decoratedParameters, warnOfUnfilledParameters } from './parameter-checks.js';
import { RunnableAction } from './runnable-action.js';
import { TransientInstances } from './transient-instances.js';

/** Prepares every action at start-up, so that a mistake stops the app and a call only runs. */
@Injectable()
export class ActionRegistry implements OnModuleInit {
  private table?: Actions;
  private stores?: CallStore[];

  constructor(
    @Inject(RUNTIME) private readonly runtime: Runtime,
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    private readonly moduleRef: ModuleRef,
    private readonly ownEnhancers: GlobalEnhancers,
    private readonly unscanned: UnscannedEnhancers,
    private readonly transients: TransientInstances,
    private readonly entry: HttpEntry,
    @Inject(MOUNT) private readonly mount: Mount,
  ) {}

  async onModuleInit(): Promise<void> {
    this.table = await this.build();
    if (!this.table.isEmpty) linkRequestsToResponses(this.runtime.adapterHost.httpAdapter);
    if (this.entry.adapter) this.warnOfSharedStores(this.table);
  }

  /** A table built before start-up is not kept, since `useGlobalGuards` may still be called. */
  actions(): MaybePromise<Actions> {
    return this.table ?? this.build();
  }

  private async build(): Promise<Actions> {
    const { config, runtime } = this;
    const { settings } = runtime;
    const types = new TypeCompiler(settings.batch.typeDefs, 'throw');
    const definitions = discoverActions(this.modules, runtime.routes.list());
    const stores = definitions.length > 0 ? (this.stores ??= this.findStores()) : [];
    const table = new Actions(stores, this.entry);
    for (const definition of definitions) {
      const route = definition.route && new CallableRoute(definition, config, runtime);
      const parts = await this.gatherParts(definition, types);
      warnOfUnfilledParameters(definition);
      table.add(
        new RunnableAction(
          parts,
          route,
          { settings, config, stores },
          this.moduleRef,
          runtime.routes,
        ),
      );
    }
    return table;
  }

  private warnOfSharedStores({ isEmpty, hasRoutes }: Actions): void {
    const { transaction, inTransaction, middleware } = this.runtime.settings.batch;
    const isPerCall = middleware === 'call' && !isEmpty;
    if (isPerCall && !this.mount.batchRoute) {
      logWarning(
        "batch.middleware is 'call', but there is no batch route whose middleware could run again. Remove the option, or batchRoute: false.",
      );
    }
    if (transaction && !inTransaction && (hasRoutes || isPerCall)) {
      logWarning(
        "In an atomic batch, guards and methods see the batch's async stores, and not those that middleware opens for their call. Set batch.inTransaction to give each call its own.",
      );
    }
  }

  private findStores(): CallStore[] {
    const instances = providersOf(this.modules)
      .map(({ source }) => source())
      .flatMap((source) => ('instance' in source ? [source.instance] : []));
    return [...ClsStore.find(instances), ...MikroOrmStore.find(instances)];
  }

  private async gatherParts(
    definition: ActionDefinition,
    types: TypeCompiler,
  ): Promise<ActionParts> {
    const { host, handler, provider, service } = definition;
    const pin = (source: Source): Promise<Source> => this.transients.pin(source, service);
    const toSource = async (enhancer: unknown): Promise<Source> =>
      pin(
        enhancerSource(enhancer, provider.module) ??
          (await this.unscanned.sourceOf(enhancer as Type, provider.module)),
      );
    const toSources = (enhancers: readonly unknown[]): Promise<Source[]> =>
      Promise.all(enhancers.map(toSource));
    const gather = async (kind: EnhancerKind): Promise<Source[]> => [
      ...(await Promise.all(
        globalSources(kind, this.config)
          .filter((source) => this.runsForCalls(source, kind))
          .map(pin),
      )),
      ...(await toSources(enhancersOf(kind, host, handler).filter(isAppEnhancer))),
    ];
    return {
      definition,
      check: await compileArgumentCheck(definition, types, this.runtime.settings),
      service: await pin(provider.source()),
      guards: await gather('guards'),
      pipes: await gather('pipes'),
      interceptors: await gather('interceptors'),
      parameters: await Promise.all(
        decoratedParameters(definition).map(async (it) => ({
          ...it,
          pipes: await toSources(it.pipes),
        })),
      ),
    };
  }

  private runsForCalls(global: Source, kind: EnhancerKind): boolean {
    const isShared = 'instance' in global;
    if (isShared && this.ownEnhancers.isForRoutesOnly(global.instance)) return false;
    if (kind !== 'interceptors') return true;
    const example: unknown = isShared ? global.instance : (global.type as Type | null)?.prototype;
    return !this.runtime.settings.batch.routeOnly.some(
      (type) => example === type.prototype || example instanceof type,
    );
  }
}
