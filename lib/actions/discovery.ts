import type { Type } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { logWarning } from '../response/log.js';
import type { Route } from '../http/route-table.js';
import { controllersOf, methodsOf, type ProviderRecord, providersOf } from '../nest/container.js';
import { declaredClassOf, type Handler, parametersOf, parameterTypesOf } from '../nest/metadata.js';
import { withAllMetadata } from '../nest/proxied-class.js';
import { callValuesOf } from './action-parameter.decorator.js';
import {
  type ActionMetadata,
  actionMetadataOf,
  hasActions,
  serviceNameOf,
} from './action.decorator.js';

/** An action as its decorators describe it. */
export interface ActionDefinition extends ActionMetadata {
  readonly service: string;
  readonly host: Type;
  readonly methodName: string;
  readonly handler: Handler;
  readonly provider: ProviderRecord;
  /** `MathService.add`, for set-up errors. */
  readonly place: string;
  /** Whether the first parameter receives the arguments. */
  readonly takesArguments: boolean;
  readonly argumentsType: Type | undefined;
  /** Set where the method is a route, whose arguments are `{ params, query, body }`. */
  readonly route: Route | undefined;
}

const NO_ARGUMENTS = { takesArguments: false, argumentsType: undefined };

interface Service {
  readonly host: Type;
  readonly provider: ProviderRecord;
  /** Set for a controller. */
  readonly routes?: readonly Route[];
}

/** Every action of the app. Throws if two services, or two actions of one, share a name. */
export function discoverActions(
  modules: ModulesContainer,
  routes: readonly Route[],
): ActionDefinition[] {
  const services = new Map<string, Service>();
  const add = (provider: ProviderRecord, ownRoutes?: readonly Route[]): void => {
    const named = provider.classes.find((type) => serviceNameOf(type) !== undefined);
    if (!named) return warnOfUnreachableActions(provider.classes, "no @ActionService('Name')");
    const name = serviceNameOf(named) as string;
    const service = { host: withAllMetadata(named, provider.classes), provider, routes: ownRoutes };
    const earlier = services.get(name);
    if (!earlier) services.set(name, service);
    else if (!isSameService(earlier, service)) {
      const where = [earlier, service].map((it) => `${it.host.name} in ${it.provider.module.name}`);
      throw new Error(
        `Two action services are named "${name}": ${where.join(' and ')}. Rename one, or provide the class in one module only.`,
      );
    }
  };
  for (const provider of providersOf(modules)) add(provider);
  for (const { controller, module, source } of controllersOf(modules)) {
    add(
      { classes: [controller, declaredClassOf(controller)], module, source },
      routes.filter((route) => route.controller === controller && route.module === module),
    );
  }
  return [...services].flatMap(([name, service]) => actionsOf(name, service));
}

/** A class that is both a provider and a controller serves as the provider. */
function isSameService(earlier: Service, later: Service): boolean {
  if (later.routes && !earlier.routes) return earlier.host.prototype === later.host.prototype;
  const [a, b] = [earlier.provider.source(), later.provider.source()];
  return 'instance' in a && 'instance' in b && a.instance === b.instance;
}

function warnOfUnreachableActions(classes: readonly Type[], reason: string): void {
  const type = classes.find(hasActions);
  if (type) logWarning(`${type.name} has @Action methods, but ${reason}.`);
}

function actionsOf(service: string, { host, provider, routes }: Service): ActionDefinition[] {
  const actions = new Map<string, ActionDefinition>();
  for (const [methodName, handler] of methodsOf(host)) {
    const metadata = actionMetadataOf(handler);
    if (!metadata) continue;
    const place = `${host.name}.${methodName}`;
    const route = routes?.find((it) => it.methodName === methodName);
    if (routes && !route) {
      logWarning(
        `${host.name} has @Action methods that are no routes, such as ${methodName}. Move them to a provider.`,
      );
      continue;
    }
    const earlier = actions.get(metadata.name);
    if (earlier) {
      throw new Error(
        `Two actions of "${service}" are named "${metadata.name}": ${earlier.place} and ${place}. Rename one with @Action('name').`,
      );
    }
    const first = route ? NO_ARGUMENTS : firstParameter(host, methodName, handler);
    actions.set(metadata.name, {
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
  return [...actions.values()];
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
