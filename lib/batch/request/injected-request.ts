// Request-scoped providers are built once for an HTTP request, and serve all its calls. So their
// `REQUEST` is a proxy, which stands for the request of the call whose code is running.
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
/** The real request, by the proxy that providers have for it. */
const realRequests = new WeakMap<object, object>();

/** For the code that `work` runs, now and later, the injected `request` reads and writes as `view`. */
export function runAsRequestOf<Result>(
  request: object,
  ofCall: object,
  work: () => Result,
): Result {
  return running.run({ request, ofCall }, work);
}

/** What a request, or the proxy for one, stands for in the running code. */
export function currentRequest(value: unknown): unknown {
  const request = (isObject(value) && realRequests.get(value)) || value;
  const shown = running.getStore();
  return shown && shown.request === request ? shown.ofCall : request;
}

/** What a request itself has, whichever call is running. */
export function plainProperty(request: object, key: PropertyKey): unknown {
  if (!running.getStore()) return Reflect.get(request, key);
  return running.run(undefined, () => Reflect.get(request, key) as unknown);
}

/**
 * Makes the `REQUEST` of a request's providers. `built` are the instances that Nest has given the
 * real request already, for middleware or for the route.
 */
export function injectableRequest(request: object, built: readonly unknown[]): object {
  const proxy = createProxy(() => currentRequest(request) as object);
  realRequests.set(proxy, request);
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
  // The target is empty, since a proxy must report its target's fixed properties to every call.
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
 * A provider that is built may keep the real request out of reach, in a private field or a closure.
 * So reads and assignments on that request go to the running call too.
 */
function redirectProperties(request: object): void {
  // A view that reads through to the request is the receiver itself, and gets the plain value.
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

  // What the request does not have yet, such as a guard's `user`, is caught in its prototype.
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
