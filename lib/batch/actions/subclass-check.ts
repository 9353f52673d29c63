import type { Type } from '@nestjs/common';
import { ENHANCER_KINDS, enhancersOf, type Handler } from '../../core/nest/metadata.js';
import { isObject } from '../../core/support/values.js';
import type { ActionDefinition } from './discovery.js';

/**
 * Throws if a request-scoped factory returned a subclass with its own enhancers or metadata.
 * Start-up saw only the base class, so a call would skip the subclass's decorators.
 */
export function assertNoOtherEnhancers(service: unknown, action: ActionDefinition): void {
  const { host, handler, methodName, place } = action;
  const prototype: unknown = isObject(service) ? Object.getPrototypeOf(service) : undefined;
  if (!isObject(prototype) || prototype === host.prototype) return;
  const type = prototype.constructor as Type | undefined;
  if (!(type?.prototype instanceof host)) return;
  const override = prototype[methodName] as Handler;
  const hasOthers = ENHANCER_KINDS.some((kind) => {
    const known = enhancersOf(kind, host, handler);
    return enhancersOf(kind, type, override).some((enhancer) => !known.includes(enhancer));
  });
  if (!hasOthers && !hasOtherMetadata(type, host) && !hasOtherMetadata(override, handler)) return;
  throw new Error(
    `${place}: its factory gave ${type.name}, which has decorators of its own that a call would skip. Move them to ${host.name}, or provide ${type.name} with useClass.`,
  );
}

// Keys to ignore: those of the compiler, Nest's injector and this library, and the enhancer lists,
// which are compared above.
const NOT_FOR_GUARDS =
  /^(design:|self:|optional:|scope:|nestjs-jsend:|__(injectable|guards|pipes|interceptors)__$)/;

/** Whether `own` has metadata that `base` lacks, such as the roles that a guard reads. */
function hasOtherMetadata(own: object, base: object): boolean {
  return (Reflect.getMetadataKeys(own) as PropertyKey[]).some(
    (key) =>
      !NOT_FOR_GUARDS.test(String(key)) &&
      Reflect.getMetadata(key, own) !== Reflect.getMetadata(key, base),
  );
}
