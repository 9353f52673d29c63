import type { Type } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { methodsOf, type ProviderRecord } from '../../core/nest/container.js';
import { type Handler, parametersOf, parameterTypesOf } from '../../core/nest/metadata.js';
import type { Route } from '../../core/routes/route-table.js';
import { callValuesOf } from './action-parameter.decorator.js';
import { type ActionMetadata, actionMetadataOf, declaredActionNameOf } from './action.decorator.js';
import { findServices, type Service } from './services.js';

/** An action as its decorators describe it. */
export interface ActionDefinition extends ActionMetadata {
  readonly service: string;
  readonly host: Type;
  readonly methodName: string;
  readonly handler: Handler;
  readonly provider: ProviderRecord;
  /** The class and method, such as `MathService.add`, for error messages. */
  readonly place: string;
  /** Whether the first parameter receives the arguments. */
  readonly takesArguments: boolean;
  readonly argumentsType: Type | undefined;
  /** Set if the method is a route handler. The arguments are then `{ params, query, body }`. */
  readonly route: Route | undefined;
}

/** A class with `@ActionService`. */
export interface ServiceDefinition {
  readonly name: string;
  readonly host: Type;
  readonly actions: readonly ActionDefinition[];
  /** Controller methods that have `@Action`, but are not route handlers. */
  readonly nonRoutes: readonly string[];
  /** Actions whose method has been replaced, as by a stub, and has lost its metadata. */
  readonly replaced: readonly { readonly name: string; readonly methodName: string }[];
}

export interface DiscoveredActions {
  readonly services: readonly ServiceDefinition[];
  readonly actions: readonly ActionDefinition[];
  /** Classes that have `@Action` methods, but no `@ActionService`. */
  readonly unnamedHosts: readonly Type[];
}

const NO_ARGUMENTS = { takesArguments: false, argumentsType: undefined };

/** Throws if two services, or two actions of the same service, share a name. */
export function discoverActions(
  modules: ModulesContainer,
  routes: readonly Route[],
): DiscoveredActions {
  const { named, unnamedHosts } = findServices(modules, routes);
  const services = [...named].map(([name, service]) => defineService(name, service));
  return { services, actions: services.flatMap(({ actions }) => actions), unnamedHosts };
}

function defineService(service: string, { host, provider, routes }: Service): ServiceDefinition {
  const actions: ActionDefinition[] = [];
  const nonRoutes: string[] = [];
  const replaced: { name: string; methodName: string }[] = [];
  for (const [methodName, handler] of methodsOf(host)) {
    const metadata = actionMetadataOf(handler);
    const route = routes?.find((it) => it.methodName === methodName);
    if (!metadata) {
      const name = declaredActionNameOf(host, methodName);
      if (name !== undefined) replaced.push({ name, methodName });
    } else if (routes && !route) {
      nonRoutes.push(methodName);
    } else {
      const first = route ? NO_ARGUMENTS : firstParameter(host, methodName, handler);
      const place = `${host.name}.${methodName}`;
      actions.push({
        ...metadata,
        ...first,
        service,
        host,
        methodName,
        handler,
        provider,
        place,
        route,
      });
    }
  }
  assertDistinctNames(actions);
  return { name: service, host, actions, nonRoutes, replaced };
}

function assertDistinctNames(actions: readonly ActionDefinition[]): void {
  const places = new Map<string, string>();
  for (const { service, name, place } of actions) {
    if (places.has(name)) {
      throw new Error(
        `Two actions of "${service}" are named "${name}": ${places.get(name)} and ${place}. Rename one with @Action('name').`,
      );
    }
    places.set(name, place);
  }
}

function firstParameter(
  host: Type,
  methodName: string,
  handler: Handler,
): Pick<ActionDefinition, 'takesArguments' | 'argumentsType'> {
  const types = parameterTypesOf(host, methodName);
  const isDecorated =
    callValuesOf(host, methodName).has(0) ||
    parametersOf(host, methodName).some(({ index }) => index === 0);
  const takesArguments = !isDecorated && (types ?? handler).length > 0;
  return { takesArguments, argumentsType: takesArguments ? types?.[0] : undefined };
}
