import { IncomingMessage } from 'node:http';
import type { Holder } from '../objects.js';

// What the request says of itself is not for a context to replace.
const OF_THE_REQUEST = new Set<PropertyKey>([
  ...Object.keys(new IncomingMessage(undefined as never)),
  ...['originalUrl', 'baseUrl', 'params', 'query', 'body', 'rawBody', 'route', 'routeOptions'],
  ...['raw', 'res', 'next', 'app', 'server', 'log', '_writableState'],
]);

/** Lets a request show the rest of a context that is no HTTP request. What middleware has set stands. */
export function showContext(request: Holder, context: Holder): void {
  const isUnset = (key: PropertyKey): boolean => !Object.hasOwn(request, key);
  const keys = keysOf(context).filter((key) => !isData(context, key) && isUnset(key));
  show(request, context, keys);
}

/** Middleware needs the adapter's own methods, so before it only the context's data is shown. */
export function showContextData(request: Holder, context: Holder): void {
  const keys = Object.keys(context).filter((key) => isData(context, key));
  show(request, context, keys);
}

function isData(context: Holder, key: PropertyKey): boolean {
  const isListed = typeof key === 'string' && Object.propertyIsEnumerable.call(context, key);
  return isListed && typeof context[key] !== 'function';
}

function show(request: Holder, context: Holder, keys: readonly PropertyKey[]): void {
  for (const key of keys) {
    if (OF_THE_REQUEST.has(key) || key in IncomingMessage.prototype) continue;
    const define = (descriptor: PropertyDescriptor): void => {
      Reflect.defineProperty(request, key, { ...descriptor, configurable: true });
    };
    define({
      enumerable: Object.hasOwn(context, key),
      get: (): unknown => {
        const value = context[key];
        return typeof value === 'function' ? value.bind(context) : value;
      },
      // What a guard sets stays with its call.
      set: (value: unknown) => define({ value, writable: true, enumerable: true }),
    });
  }
}

function keysOf(object: object | null): PropertyKey[] {
  return object ? [...Reflect.ownKeys(object), ...keysOf(Reflect.getPrototypeOf(object))] : [];
}
