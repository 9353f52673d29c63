// Request-scoped providers are built once for an HTTP request and keep it as their `REQUEST`, often
// before the batch begins. So that request itself is made to show the call whose code is running.
import { AsyncLocalStorage } from 'node:async_hooks';
import { isSessionKey } from './session.js';

interface Shown {
  readonly request: object;
  readonly view: object;
}

const running = new AsyncLocalStorage<Shown | undefined>();
const prepared = new WeakSet<object>();

/** For the code that `work` runs, now and later, `request` reads and writes as `view`. */
export function showing<Result>(request: object, view: object, work: () => Result): Result {
  if (!prepared.has(request)) prepare(request);
  return running.run({ request, view }, work);
}

/** The view that `request` stands for in the running code, or else `request` itself. */
export function asShown(request: unknown): unknown {
  const shown = running.getStore();
  return shown && shown.request === request ? shown.view : request;
}

/** What a request itself has, whichever call is running. */
export function plainProperty(request: object, key: PropertyKey): unknown {
  if (!running.getStore()) return Reflect.get(request, key);
  return running.run(undefined, () => Reflect.get(request, key) as unknown);
}

function prepare(request: object): void {
  prepared.add(request);
  // A view that reads through to the request is the receiver itself, and gets the plain value.
  const viewFor = (receiver: unknown, key: PropertyKey): object | undefined => {
    const shown = receiver === request && !isShared(request, key) ? running.getStore() : undefined;
    return shown?.request === request ? shown.view : undefined;
  };

  const redirect = (key: PropertyKey): void => {
    const descriptor = Reflect.getOwnPropertyDescriptor(request, key);
    if (!descriptor?.configurable || isShared(request, key)) return;
    const plain = Object.defineProperty({}, key, descriptor);
    Object.defineProperty(request, key, {
      get(this: unknown): unknown {
        const view = viewFor(this, key);
        return view ? Reflect.get(view, key) : Reflect.get(plain, key, this);
      },
      set(this: unknown, value: unknown) {
        const view = viewFor(this, key);
        Reflect.set(view ?? plain, key, value, view ?? (descriptor.set ? this : plain));
      },
    });
  };

  // What the request does not have yet, such as a guard's `user`, is caught in its prototype.
  const prototype = new Proxy(Object.create(Reflect.getPrototypeOf(request)) as object, {
    get(target, key, receiver): unknown {
      const view = viewFor(receiver, key);
      return view ? Reflect.get(view, key) : Reflect.get(target, key, receiver);
    },
    set(target, key, value, receiver): boolean {
      const view = viewFor(receiver, key);
      if (view) return Reflect.set(view, key, value);
      const isSet = Reflect.set(target, key, value, receiver);
      if (receiver === request) redirect(key);
      return isSet;
    },
  });
  Reflect.ownKeys(request).forEach(redirect);
  Reflect.setPrototypeOf(request, prototype);
}

/** Names with an underscore are the platform's. */
function isShared(request: object, key: PropertyKey): boolean {
  return (typeof key === 'string' && key.startsWith('_')) || isSessionKey(request, key);
}
