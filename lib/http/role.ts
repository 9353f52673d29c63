import { SetMetadata } from '@nestjs/common';
import { isObject } from '../support/values.js';

const ROLE = 'nestjs-jsend:role';

type InterceptorRole = 'envelope' | 'carrier';

/** Marks this package's interceptors, whose classes differ between its builds. */
export function Role(role: InterceptorRole): ClassDecorator {
  return SetMetadata(ROLE, role);
}

/** `undefined` for an interceptor of the app's. */
export function roleOf(classOrInstance: unknown): InterceptorRole | undefined {
  const type = isObject(classOrInstance) ? classOrInstance.constructor : classOrInstance;
  if (typeof type !== 'function') return undefined;
  return Reflect.getMetadata(ROLE, type) as InterceptorRole | undefined;
}
