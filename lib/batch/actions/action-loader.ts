import { Inject, Injectable, type Type } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { FirstGuard } from '../../core/first-guard.js';
import { isAppEnhancer } from '../../core/interceptors/own-interceptor.decorator.js';
import { enhancerSource, globalSources, type Source } from '../../core/nest/container.js';
import { type EnhancerKind, enhancersOf } from '../../core/nest/metadata.js';
import { isOneOf } from '../../core/nest/serializers.js';
import { respondEntryOf } from '../../core/replies/respond.decorator.js';
import { RUNTIME } from '../../core/runtime.js';
import { TypeCompiler } from '../../validation/type-check/compiler.js';
import { UnscannedEnhancers } from '../internals/unscanned-enhancers.js';
import type { AppRuntime } from '../settings.js';
import { compileArgumentCheck } from './arguments/argument-check.js';
import { type ActionDefinition, discoverActions, type ServiceDefinition } from './discovery.js';
import type { LoadedAction } from './loaded-action.js';
import { decoratedParameters } from './parameter-decorators.js';
import { CallableRoute } from './routes/callable-route.js';
import { isMock } from './services.js';
import { TransientInstances } from './transient-instances.js';

export interface LoadedActions {
  readonly services: readonly ServiceDefinition[];
  readonly actions: readonly LoadedAction[];
}

/** Loads every action with its enhancers and argument check. Throws for an invalid action. */
@Injectable()
export class ActionLoader {
  constructor(
    @Inject(RUNTIME) private readonly runtime: AppRuntime,
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    private readonly unscanned: UnscannedEnhancers,
    private readonly transients: TransientInstances,
  ) {}

  async load(): Promise<LoadedActions> {
    const { settings, routes } = this.runtime;
    const types = new TypeCompiler(settings.batch.typeDefs, 'throw');
    const { services, actions: definitions } = discoverActions(this.modules, routes.list());
    const actions: LoadedAction[] = [];
    for (const definition of definitions) actions.push(await this.loadOne(definition, types));
    return { services, actions };
  }

  private async loadOne(definition: ActionDefinition, types: TypeCompiler): Promise<LoadedAction> {
    const { host, handler, provider, service } = definition;
    const pin = (source: Source): Promise<Source> => this.transients.pin(source, service);
    const toSource = async (enhancer: unknown): Promise<Source> =>
      pin(
        enhancerSource(enhancer, provider.module) ??
          (await this.buildUnscanned(enhancer as Type, definition)),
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

  /**
   * A test that mocks a service need not provide the dependencies of the service's enhancers. The
   * error is then put off until the action is called.
   */
  private async buildUnscanned(type: Type, definition: ActionDefinition): Promise<Source> {
    const { provider, place } = definition;
    try {
      return await this.unscanned.sourceOf(type, provider.module);
    } catch (cause) {
      if (!provider.isValue && !isMock(definition)) throw cause;
      const error = new Error(
        `${place} cannot be called, because ${type.name} could not be built. Provide its dependencies in ${provider.module.name}, or override it in the test.`,
        { cause },
      );
      return { type, isDurable: false, resolve: () => Promise.reject(error) };
    }
  }

  private runsForCalls(global: Source, kind: EnhancerKind): boolean {
    const isShared = 'instance' in global;
    if (isShared && !(global.instance && isAppEnhancer(global.instance))) return false;
    if (kind !== 'interceptors') return true;
    const { routeOnly } = this.runtime.settings.batch;
    return !isOneOf(routeOnly, isShared ? global.instance : global.type);
  }
}
