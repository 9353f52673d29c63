import type { Type } from '@nestjs/common';
import { checkValue, rule } from '../core/support/option-rules.js';
import { isObject } from '../core/support/values.js';
import type { Endpoint } from './endpoint.js';

const API_OPTIONAL = 'nestjs-jsend:api-optional';

// An arrow function, as in `() => Meta`, has no prototype.
export const aClass = rule(
  'a class',
  (value) => typeof value === 'function' && isObject(value.prototype),
);

/**
 * Documents the optional keys of a route's success, such as `meta`. Each property that Swagger knows
 * of `keys` is one key beside `data`. On a controller, it applies to each route that has none.
 */
export function ApiOptional(keys: Type<unknown>): ClassDecorator & MethodDecorator {
  checkValue('@ApiOptional', 'keys', keys, aClass);
  return (target: object, _name?: string | symbol, descriptor?: PropertyDescriptor) => {
    Reflect.defineMetadata(API_OPTIONAL, keys, (descriptor?.value as object | undefined) ?? target);
  };
}

export function optionalClassOf({ controller, handler }: Endpoint): Type | undefined {
  return (Reflect.getMetadata(API_OPTIONAL, handler) ??
    Reflect.getMetadata(API_OPTIONAL, controller)) as Type | undefined;
}
