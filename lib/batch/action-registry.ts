import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ApplicationConfig, ModuleRef, ModulesContainer } from '@nestjs/core';
import { GlobalEnhancers } from '../http/global-enhancers.js';
import { enhancerSource, globalSources, type Source } from '../nest/container.js';
import { type EnhancerKind, enhancersOf } from '../nest/metadata.js';
import { SETTINGS, type Settings } from '../options/settings.js';
import type { MaybePromise } from '../support/maybe-promise.js';
import { TypeCompiler } from '../validation/type-check/compiler.js';
import { type ActionDefinition, discoverActions } from './actions/discovery.js';
import { compileArgumentCheck } from './arguments/argument-check.js';
import { decoratedParameters } from './call/parameters.js';
import { type ActionParts, buildPipeline, type Pipeline, sourcesOf } from './call/pipeline.js';
import { RequestScope } from './call/request-scope.js';

export interface RunnableAction {
  readonly definition: ActionDefinition;
  /** `batch` stands for one batch; request-scoped parts are resolved once for it. */
  pipelineFor(batch: { readonly request: unknown }): MaybePromise<Pipeline>;
}

/** Actions by service name, then by action name. */
export type ActionTable = ReadonlyMap<string, ReadonlyMap<string, RunnableAction>>;

/** Prepares every action at start-up, so that a mistake stops the app and a call only runs. */
@Injectable()
export class ActionRegistry implements OnModuleInit {
  private table?: ActionTable;
  private readonly scopes = new WeakMap<object, RequestScope>();

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    private readonly moduleRef: ModuleRef,
    private readonly ownEnhancers: GlobalEnhancers,
  ) {}

  async onModuleInit(): Promise<void> {
    this.table = await this.build();
  }

  /** A table built before start-up is not kept, since `useGlobalGuards` may still be called. */
  actions(): MaybePromise<ActionTable> {
    return this.table ?? this.build();
  }

  private async build(): Promise<ActionTable> {
    const types = new TypeCompiler(this.settings.batch.typeDefs, 'throw');
    const table = new Map<string, Map<string, RunnableAction>>();
    for (const definition of discoverActions(this.modules)) {
      const action = this.toRunnable(await this.gatherParts(definition, types));
      const ofService = table.get(definition.service) ?? new Map<string, RunnableAction>();
      table.set(definition.service, ofService.set(definition.name, action));
    }
    return table;
  }

  private async gatherParts(
    definition: ActionDefinition,
    types: TypeCompiler,
  ): Promise<ActionParts> {
    const { host, handler, provider } = definition;
    const toSources = (enhancers: readonly unknown[]): Promise<Source[]> =>
      Promise.all(enhancers.map((enhancer) => enhancerSource(enhancer, provider.module)));
    const gather = async (kind: EnhancerKind): Promise<Source[]> => [
      ...globalSources(kind, this.config).filter(
        (source) => !('instance' in source && this.ownEnhancers.isForRoutesOnly(source.instance)),
      ),
      ...(await toSources(enhancersOf(kind, host, handler))),
    ];
    return {
      definition,
      check: await compileArgumentCheck(definition, types, this.settings),
      service: provider.source(),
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

  private toRunnable(parts: ActionParts): RunnableAction {
    const { definition } = parts;
    const sources = sourcesOf(parts);
    if (sources.every((source) => 'instance' in source)) {
      const pipeline = buildPipeline(
        parts,
        (source) => (source as { instance: unknown }).instance,
        this.settings,
      );
      return { definition, pipelineFor: () => pipeline };
    }
    const pipelines = new WeakMap<object, Promise<Pipeline>>();
    const buildFor = async (batch: { readonly request: unknown }): Promise<Pipeline> =>
      buildPipeline(parts, await this.scopeOf(batch).resolve(sources), this.settings);
    return {
      definition,
      pipelineFor: (batch) => {
        const pipeline = pipelines.get(batch) ?? buildFor(batch);
        pipelines.set(batch, pipeline);
        return pipeline;
      },
    };
  }

  private scopeOf(batch: { readonly request: unknown }): RequestScope {
    const scope = this.scopes.get(batch) ?? RequestScope.of(batch.request, this.moduleRef);
    this.scopes.set(batch, scope);
    return scope;
  }
}
