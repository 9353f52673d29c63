import { types } from 'node:util';
import type { ExecutionContext } from '@nestjs/common';
import { isObject } from '../../../core/support/values.js';
import { type Holder, isCopyable, isPlainObject, shallowCopy } from '../../request/objects.js';
import { type ClsService, keysReadBy } from './cls-service.js';
import { isBuiltInKey, isInjectableProxy, unresolve } from './internals.js';

/** Gives a call its own instances of the app's proxy providers, which live in the store. */
export class ProxyProviders {
  readonly keys: readonly PropertyKey[];
  /** By request, the keys of the proxy providers that were resolved before any guard ran. */
  private readonly early = new WeakMap<object, readonly PropertyKey[]>();

  constructor(
    private readonly cls: ClsService,
    providers: readonly unknown[],
  ) {
    const keys = providers
      .filter((provider) => types.isProxy(provider))
      .flatMap((proxy) => keysReadBy(cls, () => lookInto(proxy as object)));
    this.keys = [...new Set(keys)].filter((key) => !isBuiltInKey(key));
  }

  /** Runs between a request's middleware and its guards. */
  noteEarly(context: ExecutionContext): void {
    if (context.getType() !== 'http') return;
    this.early.set(context.getArgByIndex<object>(0), this.resolvedIn(this.cls.get() ?? {}));
  }

  /**
   * Separates a call's proxy providers from the batch's: those that guards or interceptors resolved
   * are resolved again, and earlier ones are copied. Returns the class instances, which `rebuild`
   * must copy.
   */
  separate(store: Holder, { origin, except, isPastEnhancers }: Separation): Holder {
    const resolved = this.resolvedIn(store).filter((key) => !except.includes(key));
    const early = (origin && this.early.get(origin)) ?? resolved;
    const late = resolved.filter((key) => !early.includes(key));
    const classes = resolved.filter((key) => early.includes(key) && isInjectableProxy(store[key]));
    const ofBatch = { ...store };
    unresolve(store, [...late, ...classes]);
    for (const key of late)
      fallBack(store, key, () => (isPastEnhancers() ? ofBatch[key] : undefined));
    for (const key of resolved) {
      const instance = ofBatch[key];
      if (early.includes(key) && isPlainObject(instance)) store[key] = shallowCopy(instance);
    }
    return Object.fromEntries(classes.map((key) => [key, ofBatch[key]]));
  }

  /** A class may have private fields, so only its constructor can make a copy that works. */
  async rebuild(store: Holder, originals: Holder): Promise<void> {
    const keys = Reflect.ownKeys(originals);
    await (this.cls.proxy ? this.cls.proxy.resolve(keys) : this.cls.resolveProxyProviders?.(keys));
    for (const key of keys) {
      const instance = store[key];
      if (!isObject(instance)) throw new Error(`nestjs-cls did not resolve ${String(key)}.`);
      for (const [name, value] of Object.entries(originals[key] as Holder)) {
        // A field that the constructor has set to the same object is a dependency, not state.
        if (instance[name] !== value)
          Reflect.set(instance, name, isCopyable(value) ? shallowCopy(value) : value);
      }
    }
  }

  private resolvedIn(store: Holder): PropertyKey[] {
    return this.keys.filter((key) => store[key] !== undefined);
  }
}

interface Separation {
  /** The batch's HTTP request. For a job, every resolved provider counts as early. */
  readonly origin: object | undefined;
  /** The keys to leave alone. */
  readonly except: readonly PropertyKey[];
  readonly isPastEnhancers: () => boolean;
}

/** Touches a proxy, so that a proxy provider looks up its instance in the store. */
function lookInto(proxy: object): void {
  try {
    Reflect.has(proxy, 'constructor');
  } catch {
    // This proxy does not belong to nestjs-cls.
  }
}

/**
 * Falls back to the batch's instance until the call resolves its own. The code that resolved the
 * instance, such as a guard of the batch route, may not run for calls.
 */
function fallBack(store: Holder, key: PropertyKey, get: () => unknown): void {
  Object.defineProperty(store, key, {
    configurable: true,
    get,
    set(this: Holder, value: unknown) {
      Object.defineProperty(this, key, { value, writable: true, enumerable: true });
    },
  });
}
