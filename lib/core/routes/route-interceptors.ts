import { type NestInterceptor, type Type, UseInterceptors } from '@nestjs/common';
import { type ApplicationConfig, ContextIdFactory } from '@nestjs/core';
import { AppInterceptors, type InterceptorRef } from '../interceptors/app-interceptors.js';
import {
  isAppEnhancer,
  isInnerInterceptor,
  isOuterInterceptor,
} from '../interceptors/own-interceptor.decorator.js';
import { innerInterceptor } from '../interceptors/reply-interceptors.js';
import { enhancerSource, globalSources, type Source } from '../nest/container.js';
import { enhancersOf } from '../nest/metadata.js';
import type { Route } from './route-table.js';

/** The classes and instances of the interceptors that run for a route. */
export function interceptorsOf(route: Route, config: ApplicationConfig): unknown[] {
  return refsOf(route, config).map((ref) => ref.classOrInstance);
}

/** False only under `global: false`, for a route that has not been given the interceptor. */
export function hasJsendInterceptor(route: Route, config: ApplicationConfig): boolean {
  return interceptorsOf(route, config).some(isOuterInterceptor);
}

/** Adds `innerInterceptor` to a route that has any of the app's interceptors. */
export function addInnerInterceptor(route: Route, config: ApplicationConfig): void {
  const interceptors = interceptorsOf(route, config);
  if (interceptors.some(isInnerInterceptor) || !interceptors.some(isAppEnhancer)) return;
  const { controller, methodName, handler } = route;
  UseInterceptors(innerInterceptor)(controller.prototype as object, methodName, { value: handler });
}

/**
 * The app's interceptors on a route. Returns `undefined` unless `innerInterceptor` runs inside
 * them.
 */
export function appInterceptorsOf(
  route: Route,
  config: ApplicationConfig,
  serializers: readonly Type[],
): AppInterceptors | undefined {
  const refs = refsOf(route, config);
  const hasInner = refs.some((it) => isInnerInterceptor(it.classOrInstance));
  const ofApp = refs.filter((it) => isAppEnhancer(it.classOrInstance));
  if (!hasInner || ofApp.length === 0) return undefined;
  return new AppInterceptors(
    ofApp,
    { host: route.controller, handler: route.handler },
    serializers,
  );
}

function refsOf(
  { controller, handler, module }: Route,
  config: ApplicationConfig,
): InterceptorRef[] {
  return [
    ...globalSources('interceptors', config).map((source) =>
      toRef('instance' in source ? source.instance : source.type, () => source),
    ),
    ...enhancersOf('interceptors', controller, handler).map((enhancer) =>
      toRef(enhancer, () => enhancerSource(enhancer, module) as Source),
    ),
  ];
}

function toRef(classOrInstance: unknown, find: () => Source): InterceptorRef {
  return {
    classOrInstance,
    instanceFor: (context) => {
      const source = find() as Source<NestInterceptor>;
      if ('instance' in source) return source.instance;
      return source.resolve(ContextIdFactory.getByRequest(context.getArgByIndex<object>(0)));
    },
  };
}
