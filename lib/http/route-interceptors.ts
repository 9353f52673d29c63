import { type NestInterceptor, type Type, UseInterceptors } from '@nestjs/common';
import { type ApplicationConfig, ContextIdFactory } from '@nestjs/core';
import { enhancerSource, globalSources, type Source } from '../nest/container.js';
import { enhancersOf } from '../nest/metadata.js';
import { Audience, type Viewer } from './carrier/audience.js';
import { replyCarrier } from './carrier/reply-carrier.js';
import { roleOf } from './role.js';
import type { Route } from './route-table.js';

/** The classes and instances of the interceptors that run for a route. */
export function interceptorsOf(route: Route, config: ApplicationConfig): unknown[] {
  return viewersOf(route, config).map((viewer) => viewer.classOrInstance);
}

/** False only under `global: false`, for a route that has not been given the interceptor. */
export function hasJsendInterceptor(route: Route, config: ApplicationConfig): boolean {
  return interceptorsOf(route, config).map(roleOf).includes('envelope');
}

/** Makes the carrier the innermost interceptor of a route that has any of the app's. */
export function addReplyCarrier(route: Route, config: ApplicationConfig): void {
  const roles = interceptorsOf(route, config).map(roleOf);
  if (roles.includes('carrier') || !roles.includes(undefined)) return;
  const { controller, methodName, handler } = route;
  UseInterceptors(replyCarrier)(controller.prototype as object, methodName, { value: handler });
}

/** The app's interceptors on a route, if it has some and the carrier is inside them. */
export function audienceOf(
  route: Route,
  config: ApplicationConfig,
  serializers: readonly Type[],
): Audience | undefined {
  const viewers = viewersOf(route, config);
  const hasCarrier = viewers.some((it) => roleOf(it.classOrInstance) === 'carrier');
  const ofApp = viewers.filter((it) => !roleOf(it.classOrInstance));
  if (!hasCarrier || ofApp.length === 0) return undefined;
  return new Audience(ofApp, { host: route.controller, handler: route.handler }, serializers);
}

function viewersOf({ controller, handler, module }: Route, config: ApplicationConfig): Viewer[] {
  return [
    ...globalSources('interceptors', config).map((source) =>
      viewer('instance' in source ? source.instance : source.type, () => source),
    ),
    ...enhancersOf('interceptors', controller, handler).map((enhancer) =>
      viewer(enhancer, () => enhancerSource(enhancer, module) as Source),
    ),
  ];
}

function viewer(classOrInstance: unknown, find: () => Source): Viewer {
  return {
    classOrInstance,
    instanceFor: (context) => {
      const source = find() as Source<NestInterceptor>;
      if ('instance' in source) return source.instance;
      return source.resolve(ContextIdFactory.getByRequest(context.getArgByIndex<object>(0)));
    },
  };
}
