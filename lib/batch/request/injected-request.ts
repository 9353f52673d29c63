// Request-scoped providers are built once for an HTTP request, and serve all its calls. So their
// `REQUEST` is a proxy that forwards to the request of the running call.
import { AsyncLocalStorage } from 'node:async_hooks';
import { types } from 'node:util';
import { isHttpRequest } from '../../core/http/messages.js';
import { isObject } from '../../core/support/values.js';
import { isStreamKey } from '../internals/stream-keys.js';
import { isSessionKey } from '../neighbours/sessions.js';

interface RunningCall {
  readonly request: object;
  readonly ofCall: object;
}

const running = new AsyncLocalStorage<RunningCall | undefined>();
/** Maps each injected proxy to its HTTP request. */
const originalRequests = new WeakMap<object, object>();

/** Within `work` and its async continuations, the injected `request` forwards to `ofCall`. */
export function runAsRequestOf<Result>(
  request: object,
  ofCall: object,
  work: () => Result,
): Result {
  return running.run({ request, ofCall }, work);
}

/**
 * Resolves a request, or its injected proxy, to the running call's request if a call is running.
 */
export function currentRequest(value: unknown): unknown {
  const request = (isObject(value) && originalRequests.get(value)) || value;
  const shown = running.getStore();
  return shown && shown.request === request ? shown.ofCall : request;
}

/** Reads a property of the request itself, without forwarding to the running call. */
export function plainProperty(request: object, key: PropertyKey): unknown {
  if (!running.getStore()) return Reflect.get(request, key);
  return running.run(undefined, () => Reflect.get(request, key) as unknown);
}

/**
 * Creates the proxy to inject as `REQUEST`. `built` lists the instances that Nest has already built
 * with the original request, for middleware or for the route.
 */
export function injectableRequest(request: object, built: readonly unknown[]): object {
  const proxy = createProxy(() => currentRequest(request) as object);
  originalRequests.set(proxy, request);
  if (built.length === 0) return proxy;

  replaceInFields(built, request, proxy);
  // On Fastify, the providers of middleware have Node's own request.
  const { raw } = request as { raw?: unknown };
  const currentRaw = (): object => (proxy as { raw: object }).raw;
  if (isObject(raw)) replaceInFields(built, raw, createProxy(currentRaw));
  redirectProperties(request);
  return proxy;
}

function createProxy(current: () => object): object {
  // The target is empty, because a proxy must always report its target's non-configurable
  // properties, whichever call is running.
  return new Proxy(
    {},
    {
      get: (_target, key) => Reflect.get(current(), key) as unknown,
      set: (_target, key, value) => Reflect.set(current(), key, value),
      has: (_target, key) => Reflect.has(current(), key),
      deleteProperty: (_target, key) => Reflect.deleteProperty(current(), key),
      ownKeys: () => Reflect.ownKeys(current()),
      getPrototypeOf: () => Reflect.getPrototypeOf(current()),
      getOwnPropertyDescriptor(_target, key) {
        const descriptor = Reflect.getOwnPropertyDescriptor(current(), key);
        return descriptor && { ...descriptor, configurable: true };
      },
      defineProperty(_target, key, descriptor) {
        if (descriptor.configurable !== false)
          return Reflect.defineProperty(current(), key, descriptor);
        throw new TypeError(
          `The calls of a batch share the injected REQUEST, so "${String(key)}" cannot be defined on it with configurable: false. Leave that out, or set batch.scope to 'call'.`,
        );
      },
    },
  );
}

function replaceInFields(instances: readonly unknown[], request: object, proxy: object): void {
  for (const instance of instances) {
    if (!isObject(instance) || types.isProxy(instance) || isHttpRequest(instance)) continue;
    for (const key of Reflect.ownKeys(instance)) {
      if (Reflect.getOwnPropertyDescriptor(instance, key)?.value !== request) continue;
      Reflect.defineProperty(instance, key, { value: proxy });
    }
  }
}

/**
 * Makes the original request forward reads and writes to the running call too. A provider that was
 * built earlier may hold that request in a private field or a closure.
 */
function redirectProperties(request: object): void {
  // When a call's proxy reads through to the request, the receiver is that proxy. Such a read must
  // not be forwarded back to the call.
  const requestOfCall = (receiver: unknown, key: PropertyKey): object | undefined => {
    const shown = receiver === request && !isShared(request, key) ? running.getStore() : undefined;
    return shown?.request === request ? shown.ofCall : undefined;
  };

  const redirect = (key: PropertyKey): void => {
    const descriptor = Reflect.getOwnPropertyDescriptor(request, key);
    if (!descriptor?.configurable || isShared(request, key)) return;
    const plain = Object.defineProperty({}, key, descriptor);
    Object.defineProperty(request, key, {
      get(this: unknown): unknown {
        const ofCall = requestOfCall(this, key);
        return ofCall ? Reflect.get(ofCall, key) : Reflect.get(plain, key, this);
      },
      set(this: unknown, value: unknown) {
        const ofCall = requestOfCall(this, key);
        Reflect.set(ofCall ?? plain, key, value, ofCall ?? (descriptor.set ? this : plain));
      },
    });
  };

  // A proxy as the prototype catches properties that are added later, such as a guard's `user`.
  const prototype = new Proxy(Object.create(Reflect.getPrototypeOf(request)) as object, {
    get(target, key, receiver): unknown {
      const ofCall = requestOfCall(receiver, key);
      return ofCall ? Reflect.get(ofCall, key) : Reflect.get(target, key, receiver);
    },
    set(target, key, value, receiver): boolean {
      const ofCall = requestOfCall(receiver, key);
      if (ofCall) return Reflect.set(ofCall, key, value);
      const isSet = Reflect.set(target, key, value, receiver);
      if (receiver === request) redirect(key);
      return isSet;
    },
  });
  Reflect.ownKeys(request).forEach(redirect);
  Reflect.setPrototypeOf(request, prototype);
}

function isShared(request: object, key: PropertyKey): boolean {
  return isStreamKey(key) || isSessionKey(request, key);
}
