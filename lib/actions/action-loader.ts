import { Inject, Injectable, type Type } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { respondEntryOf } from '../envelope/respond.decorator.js';
import { FirstGuard } from '../http/first-guard.js';
import { isAppEnhancer } from '../http/interceptors/own-interceptor.decorator.js';
import { RUNTIME, type Runtime } from '../http/runtime.js';
import { enhancerSource, globalSources, type Source } from '../nest/container.js';
import { type EnhancerKind, enhancersOf } from '../nest/metadata.js';
import { isOneOf } from '../nest/serializers.js';
import { UnscannedEnhancers } from '../nest/unscanned-enhancers.js';
import { TypeCompiler } from '../validation/type-check/compiler.js';
import type { Action } from './action.js';
import { compileArgumentCheck } from './arguments/argument-check.js';
import { type ActionDefinition, discoverActions } from './discovery.js';
import { decoratedParameters, warnOfUnfilledParameters } from './parameter-checks.js';
import { CallableRoute } from './routes/callable-route.js';
import { TransientInstances } from './transient-instances.js';

/** Finds every action of the app, with its enhancers and its check. It throws for a mistake in one. */
@Injectable()
export class ActionLoader {
  constructor(
    @Inject(RUNTIME) private readonly runtime: Runtime,
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    private readonly unscanned: UnscannedEnhancers,
    private readonly transients: TransientInstances,
  ) {}

  async load(): Promise<Action[]> {
    const { settings, routes } = this.runtime;
    const types = new TypeCompiler(settings.batch.typeDefs, 'throw');
    const actions: Action[] = [];
    for (const definition of discoverActions(this.modules, routes.list())) {
      actions.push(await this.loadOne(definition, types));
      warnOfUnfilledParameters(definition);
    }
    return actions;
  }

  private async loadOne(definition: ActionDefinition, types: TypeCompiler): Promise<Action> {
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
          .map((it) => ('instance' in it ? { instance: FirstGuard.unwrap(it.instance) } : it))
          .filter((source) => this.runsForCalls(source, kind))
          .map(pin),
      )),
      ...(await toSources(enhancersOf(kind, host, handler).filter((it) => isAppEnhancer(it)))),
    ];
    return {
      definition,
      route: definition.route && new CallableRoute(definition, this.config, this.runtime),
      entry: respondEntryOf(handler),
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
    if (isShared && !(global.instance && isAppEnhancer(global.instance))) return false;
    if (kind !== 'interceptors') return true;
    const { routeOnly } = this.runtime.settings.batch;
    return !isOneOf(routeOnly, isShared ? global.instance : global.type);
  }
}
