import type { Type } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { controllersOf, type ProviderRecord, providersOf } from '../../core/nest/container.js';
import { declaredClassOf } from '../../core/nest/metadata.js';
import type { Route } from '../../core/routes/route-table.js';
import { withAllMetadata } from '../internals/proxied-class.js';
import { hasActions, namedParentOf, serviceNameOf } from './action.decorator.js';

/** A provider or a controller that has a service name. */
export interface Service {
  readonly host: Type;
  readonly provider: ProviderRecord;
  /** Set for a controller. */
  readonly routes?: readonly Route[];
}

/**
 * Returns the services by name, and the classes that have actions but no `@ActionService`. Throws
 * if two services share a name.
 */
export function findServices(
  modules: ModulesContainer,
  allRoutes: readonly Route[],
): { named: Map<string, Service>; unnamedHosts: Type[] } {
  const named = new Map<string, Service>();
  const unnamedHosts = new Set<Type>();
  const add = (provider: ProviderRecord, routes?: readonly Route[]): void => {
    const type = provider.classes.find((it) => serviceNameOf(it) !== undefined);
    if (!type) {
      const host = provider.classes.find(hasActions);
      if (host) unnamedHosts.add(host);
      return;
    }
    const name = serviceNameOf(type) as string;
    const service = { host: withAllMetadata(type, provider.classes), provider, routes };
    const earlier = named.get(name);
    named.set(name, earlier ? chooseOne(name, earlier, service) : service);
  };
  for (const provider of providersOf(modules)) add(provider);
  for (const { controller, module, source } of controllersOf(modules)) {
    add(
      { classes: [controller, declaredClassOf(controller)], module, source, isValue: false },
      allRoutes.filter((route) => route.controller === controller && route.module === module),
    );
  }
  return { named, unnamedHosts: [...unnamedHosts] };
}

export function anyProviderHasActions(modules: ModulesContainer): boolean {
  return providersOf(modules).some(({ classes }) => classes.some(hasActions));
}

export function anyControllerHasActions(modules: ModulesContainer): boolean {
  return controllersOf(modules).some(({ controller }) => hasActions(controller));
}

/** Whether a service is not an instance of its declared class, as with a test's mock. */
export function isMock({ host, provider }: Pick<Service, 'host' | 'provider'>): boolean {
  const source = provider.source();
  return 'instance' in source && !(source.instance instanceof host);
}

function chooseOne(name: string, earlier: Service, later: Service): Service {
  if (isSameService(earlier, later)) return earlier;
  // `useMocker` adds a mock for a module that cannot see the real provider.
  const isOneClass = earlier.host.prototype === later.host.prototype;
  if (isOneClass && isMock(earlier) !== isMock(later)) return isMock(earlier) ? later : earlier;
  const where = [earlier, later].map(
    ({ host, provider }) => `${host.name} in ${provider.module.name}`,
  );
  const heir = isOneClass ? undefined : [later.host, earlier.host].find(namedParentOf);
  const remedy = heir
    ? `${heir.name} inherits @ActionService('${name}') and the actions of ${namedParentOf(heir)?.name}. Give ${heir.name} an @ActionService with another name, or move what the two share to a base class that has none.`
    : 'Rename one, or provide the class in one module only.';
  throw new Error(`Two action services are named "${name}": ${where.join(' and ')}. ${remedy}`);
}

/** A class that is both a provider and a controller counts once, as the provider. */
function isSameService(earlier: Service, later: Service): boolean {
  if (later.routes && !earlier.routes) return earlier.host.prototype === later.host.prototype;
  const [a, b] = [earlier.provider.source(), later.provider.source()];
  return 'instance' in a && 'instance' in b && a.instance === b.instance;
}
