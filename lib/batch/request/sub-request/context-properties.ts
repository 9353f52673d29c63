import { IncomingMessage } from 'node:http';
import type { Holder } from '../objects.js';

// A context must not replace these properties, which describe the request itself.
const OF_THE_REQUEST = new Set<PropertyKey>([
  ...Object.keys(new IncomingMessage(undefined as never)),
  ...['originalUrl', 'baseUrl', 'params', 'query', 'body', 'rawBody', 'route', 'routeOptions'],
  ...['raw', 'res', 'next', 'app', 'server', 'log', '_writableState'],
]);

/**
 * Exposes a non-HTTP context's methods and other non-data properties on the request. Properties
 * that middleware has set are kept.
 */
export function showContext(request: Holder, context: Holder): void {
  const isUnset = (key: PropertyKey): boolean => !Object.hasOwn(request, key);
  const keys = keysOf(context).filter((key) => !isData(context, key) && isUnset(key));
  show(request, context, keys);
}

/** Exposes only the context's data, because middleware still needs the adapter's own methods. */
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
