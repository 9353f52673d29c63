import type { CanActivate, ExecutionContext, NestInterceptor, PipeTransform } from '@nestjs/common';
import type { Source } from '../../../core/nest/container.js';
import type { ParameterMetadata } from '../../../core/nest/metadata.js';
import { keepRefusingUnknownKeys } from '../../../validation/unknown-keys.js';
import { isRequestScoped, type LoadedAction, sourcesOf } from '../../actions/loaded-action.js';
import { assertNoOtherEnhancers } from '../../actions/subclass-check.js';
import type { CallStore } from '../../neighbours/call-store.js';
import { runAsRequestOf } from '../../request/injected-request.js';
import { RequestScope } from '../../request/request-scope.js';
import type { AppServices } from '../app-services.js';
import { type Call, callOf, type Next } from '../call.js';

/** The service and the enhancers that one call runs with. */
export interface Instances {
  readonly service: unknown;
  readonly guards: readonly CanActivate[];
  readonly pipes: readonly PipeTransform[];
  readonly interceptors: readonly NestInterceptor[];
  readonly parameters: readonly ParameterMetadata<PipeTransform>[];
}

/**
 * Resolves the action's providers, and runs the steps that `build` makes from them. The steps are
 * built once, or once for each request scope if a provider is request-scoped.
 */
export function resolveProviders(
  action: LoadedAction,
  { moduleRef, stores }: AppServices,
  build: (instances: Instances) => Next,
): Next {
  const sources = sourcesOf(action);
  const buildWith = (instanceOf: (source: Source) => unknown): Next =>
    build(instancesOf(action, instanceOf, stores));
  if (!sources.some(isRequestScoped)) {
    return buildWith((source) => (source as { instance: unknown }).instance);
  }

  const built = new WeakMap<RequestScope, Promise<Next>>();
  const runIn = (scope: RequestScope, call: Call): Promise<unknown> => {
    const steps = built.get(scope) ?? scope.resolve(sources).then(buildWith);
    built.set(scope, steps);
    return steps.then((next) => next(call));
  };
  return (call) => {
    const { origin, request } = call;
    if (call.hasSubRequest)
      return runIn(RequestScope.ofRequest(request as object, moduleRef), call);
    if (call.ownScope) return runIn(call.ownScope(), call);
    const { httpRequest } = origin;
    if (!httpRequest) return runIn(RequestScope.ofContext(origin, request, moduleRef), call);
    const scope = RequestScope.ofSharedRequest(httpRequest, moduleRef);
    return runAsRequestOf(httpRequest, request as object, () => runIn(scope, call));
  };
}

function instancesOf(
  action: LoadedAction,
  instanceOf: (source: Source) => unknown,
  stores: readonly CallStore[],
): Instances {
  const all = <Instance>(sources: readonly Source[]): Instance[] =>
    sources.map(instanceOf).filter(Boolean) as Instance[];
  const callIn = (context: ExecutionContext): Call => callOf(context) as Call;
  const adapted = <Enhancer>(enhancer: Enhancer): Enhancer =>
    stores.reduce((it, store) => store.adapt?.(it, callIn) ?? it, enhancer);
  const service = instanceOf(action.service);
  assertNoOtherEnhancers(service, action.definition);
  const pipes = all<PipeTransform>(action.pipes);
  const parameters = action.parameters.map((parameter) => ({
    ...parameter,
    pipes: [...pipes, ...all<PipeTransform>(parameter.pipes)],
  }));
  keepRefusingUnknownKeys(pipes);
  for (const parameter of parameters) keepRefusingUnknownKeys(parameter.pipes);
  return {
    service,
    guards: all<CanActivate>(action.guards).map(adapted),
    pipes,
    interceptors: all<NestInterceptor>(action.interceptors).map(adapted),
    parameters,
  };
}
