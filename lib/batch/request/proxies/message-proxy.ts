import { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import { isStreamKey } from '../../internals/stream-keys.js';
import { isSessionKey } from '../../neighbours/sessions.js';
import { type Change, DELETED } from '../changes.js';
import { type Holder, isCopyable, shallowCopy } from '../objects.js';
import type { Journal } from './journal.js';

// Stream methods must run on the original message, because they keep state on `this` and all calls
// share one connection.
const STREAM_METHODS = new Set<PropertyKey>();
for (const name in Readable.prototype) STREAM_METHODS.add(name);

const LISTENING_METHODS = new Set<PropertyKey>([
  'on',
  'once',
  'addListener',
  'prependListener',
  'prependOnceListener',
]);

// Some adapters keep these behind a getter.
const LAZY_OBJECTS = new Set<PropertyKey>(['query', 'locals']);

/** Means that the proxy has no value of its own for a key, and reads from its source. */
export const INHERITED = Symbol('inherited');

/** A proxy of a request or response. Reads fall through to `source`, and writes stay local. */
export abstract class MessageProxy implements ProxyHandler<Holder> {
  readonly proxy: Holder;
  protected readonly own = Object.create(null) as Holder;
  private deleted?: Set<PropertyKey>;

  /** If `path` is set, `journal` records the method's changes under that path. */
  constructor(
    protected readonly source: object,
    protected readonly journal: Journal,
    private readonly path?: Change['path'],
  ) {
    this.proxy = new Proxy(this.own, this);
  }

  /** Returns the proxy's own value for a key that is not set yet, or `INHERITED`. */
  protected abstract initial(key: PropertyKey): unknown;

  get(own: Holder, key: PropertyKey, receiver: unknown): unknown {
    if (key in own) return Reflect.get(own, key, receiver);
    if (this.deleted?.has(key)) return undefined;
    const initial = this.initial(key);
    if (initial !== INHERITED) return (own[key] = initial);
    const value = this.inherited(key, receiver);
    if (typeof value === 'function') return this.method(key, value as () => unknown);
    if (!this.mustCopy(key, value)) return value;
    const isData = LAZY_OBJECTS.has(key) || Object.hasOwn(this.source, key);
    return isData ? (own[key] = this.copy(key, value)) : value;
  }

  set(own: Holder, key: PropertyKey, value: unknown): boolean {
    if (isSessionKey(this.source, key)) return Reflect.set(this.source, key, value);
    this.noteChange(key, value);
    // A replayed object is copied, because every later call receives the same object.
    const mustCopy = this.journal.isReplaying && this.mustCopy(key, value);
    return Reflect.set(own, key, mustCopy ? this.copy(key, value, true) : value);
  }

  defineProperty(own: Holder, key: PropertyKey, descriptor: PropertyDescriptor): boolean {
    if ('value' in descriptor) this.noteChange(key, descriptor.value);
    return Reflect.defineProperty(own, key, descriptor);
  }

  deleteProperty(own: Holder, key: PropertyKey): boolean {
    if (isSessionKey(this.source, key)) return Reflect.deleteProperty(this.source, key);
    this.noteChange(key, DELETED);
    (this.deleted ??= new Set()).add(key);
    return Reflect.deleteProperty(own, key);
  }

  has(own: Holder, key: PropertyKey): boolean {
    return key in own || (!this.deleted?.has(key) && key in this.source);
  }

  ownKeys(own: Holder): (string | symbol)[] {
    const inherited = Reflect.ownKeys(this.source).filter((key) => !this.deleted?.has(key));
    return [...new Set([...inherited, ...Reflect.ownKeys(own)])];
  }

  getOwnPropertyDescriptor(own: Holder, key: PropertyKey): PropertyDescriptor | undefined {
    if (key in own || this.deleted?.has(key)) return Reflect.getOwnPropertyDescriptor(own, key);
    const inherited = Reflect.getOwnPropertyDescriptor(this.source, key);
    if (!inherited) return undefined;
    const { enumerable } = inherited;
    return { value: this.proxy[key], enumerable, writable: true, configurable: true };
  }

  getPrototypeOf(): object | null {
    return Reflect.getPrototypeOf(this.source);
  }

  /** Getters run on the proxy, so that `path` and `ip` follow the call's URL and headers. */
  protected inherited(key: PropertyKey, receiver: unknown = this.proxy): unknown {
    this.journal.runningGetters++;
    try {
      return Reflect.get(this.source, key, receiver);
    } finally {
      this.journal.runningGetters--;
    }
  }

  private method(key: PropertyKey, method: () => unknown): unknown {
    const { source } = this;
    if (!STREAM_METHODS.has(key) || !(source instanceof EventEmitter)) return method;
    if (!LISTENING_METHODS.has(key)) return method.bind(source);
    return (...args: unknown[]): unknown => {
      // Each call may add as many listeners as a route would. Raise the limit to avoid Node's leak
      // warning.
      const limit = source.getMaxListeners();
      if (limit > 0) source.setMaxListeners(limit + 1);
      return Reflect.apply(method, source, args);
    };
  }

  /** Guards and interceptors get copies of plain objects and arrays, but share the session. */
  private mustCopy(key: PropertyKey, value: unknown): value is Holder {
    if (this.journal.stage !== 'enhancers' || typeof key !== 'string') return false;
    return key !== 'session' && !isStreamKey(key) && isCopyable(value);
  }

  /** Copies an object, so that a guard's `request.state.tenant = …` stays with the call. */
  private copy(key: PropertyKey, original: Holder, isReplayed = false): Holder {
    const value = shallowCopy(original);
    const release = (): void => {
      const keys = [...Reflect.ownKeys(original), ...Reflect.ownKeys(value)];
      const isUnchanged = keys.every((it) =>
        Object.is(storedAt(original, it), storedAt(value, it)),
      );
      if (!isUnchanged || this.own[key] !== value) return;
      if (isReplayed) this.own[key] = original;
      else delete this.own[key];
    };
    // An array is not tracked, because its indexes cannot separate a method's changes from a
    // guard's.
    const isTracked = !Array.isArray(value) && !(isReplayed && hasGetter(value));
    const path = this.path && isTracked ? [...this.path, key] : undefined;
    this.journal.add({ path, value, release });
    return value;
  }

  private noteChange(key: PropertyKey, value: unknown): void {
    if (this.path) this.journal.record({ path: this.path, key, value });
  }
}

function hasGetter(object: object): boolean {
  return Object.values(Object.getOwnPropertyDescriptors(object)).some((it) => 'get' in it);
}

/** Returns a property's value or its getter. Running the getter could run another call's code. */
function storedAt(object: object, key: PropertyKey): unknown {
  const descriptor: { get?: unknown; value?: unknown } =
    Reflect.getOwnPropertyDescriptor(object, key) ?? {};
  return descriptor.get ?? descriptor.value;
}
