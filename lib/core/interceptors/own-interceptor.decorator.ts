import { SetMetadata } from '@nestjs/common';
import { isObject } from '../support/values.js';

const POSITION = 'nestjs-jsend:interceptor-position';

/** `JsendInterceptor` runs outside the app's interceptors, and `innerInterceptor` inside them. */
type Position = 'outer' | 'inner' | 'watcher';

/**
 * Tags this package's interceptors. `instanceof` would fail between its ESM and CommonJS builds.
 */
export function OwnInterceptor(position: Position): ClassDecorator {
  return SetMetadata(POSITION, position);
}

export function isOuterInterceptor(classOrInstance: unknown): boolean {
  return positionOf(classOrInstance) === 'outer';
}

export function isInnerInterceptor(classOrInstance: unknown): boolean {
  return positionOf(classOrInstance) === 'inner';
}

/** True for any enhancer that is not one of this package's interceptors. */
export function isAppEnhancer(classOrInstance: unknown): boolean {
  return positionOf(classOrInstance) === undefined;
}

function positionOf(classOrInstance: unknown): Position | undefined {
  const type = isObject(classOrInstance) ? classOrInstance.constructor : classOrInstance;
  if (typeof type !== 'function') return undefined;
  return Reflect.getMetadata(POSITION, type) as Position | undefined;
}
