import type { Type } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { logWarning } from '../../answer/log.js';
import {
  controllersOf,
  methodsOf,
  type ProviderRecord,
  providersOf,
} from '../../nest/container.js';
import { type Handler, parametersOf, parameterTypesOf } from '../../nest/metadata.js';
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
}

/** Every action of the app. Throws if two services, or two actions of one, share a name. */
export function discoverActions(modules: ModulesContainer): ActionDefinition[] {
  const services = new Map<string, { host: Type; provider: ProviderRecord }>();
  for (const provider of providersOf(modules)) {
    const host = provider.classes.find((type) => serviceNameOf(type) !== undefined);
    if (!host) {
      warnOfUnreachableActions(provider.classes, "no @ActionService('Name')");
      continue;
    }
    const service = serviceNameOf(host) as string;
    const earlier = services.get(service);
    if (!earlier) services.set(service, { host, provider });
    else if (!isSameInstance(earlier.provider, provider)) {
      const where = [earlier, { host, provider }].map(
        (it) => `${it.host.name} in ${it.provider.module.name}`,
      );
      throw new Error(
        `Two action services are named "${service}": ${where.join(' and ')}. Rename one, or provide the class in one module only.`,
      );
    }
  }
  for (const { controller } of controllersOf(modules)) {
    warnOfUnreachableActions([controller], 'is a controller. Move them to a provider');
  }
  return [...services].flatMap(([service, { host, provider }]) =>
    actionsOf(service, host, provider),
  );
}

function isSameInstance(first: ProviderRecord, second: ProviderRecord): boolean {
  const [a, b] = [first.source(), second.source()];
  return 'instance' in a && 'instance' in b && a.instance === b.instance;
}

function warnOfUnreachableActions(classes: readonly Type[], reason: string): void {
  const type = classes.find(hasActions);
  if (type) logWarning(`${type.name} has @Action methods, but ${reason}.`);
}

function actionsOf(service: string, host: Type, provider: ProviderRecord): ActionDefinition[] {
  const actions = new Map<string, ActionDefinition>();
  for (const [methodName, handler] of methodsOf(host)) {
    const metadata = actionMetadataOf(handler);
    if (!metadata) continue;
    const place = `${host.name}.${methodName}`;
    const earlier = actions.get(metadata.name);
    if (earlier) {
      throw new Error(
        `Two actions of "${service}" are named "${metadata.name}": ${earlier.place} and ${place}. Rename one with @Action('name').`,
      );
    }
    const first = firstParameter(host, methodName, handler);
    actions.set(metadata.name, {
      ...metadata,
      ...first,
      service,
      host,
      methodName,
      handler,
      provider,
      place,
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
