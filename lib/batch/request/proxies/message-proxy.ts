import { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import { isStreamKey } from '../../internals/stream-keys.js';
import { isSessionKey } from '../../neighbours/sessions.js';
import { type Change, DELETED } from '../changes.js';
import { type Holder, isCopyable, shallowCopy } from '../objects.js';
import type { Journal } from './journal.js';

// They keep their state on `this`, and there is only one connection.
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

/** Says that a view has nothing of its own under a key. */
export const INHERITED = Symbol('inherited');

/** Reads as `source` does, and keeps to itself whatever is set on it. */
export abstract class MessageProxy implements ProxyHandler<Holder> {
  readonly proxy: Holder;
  protected readonly own = Object.create(null) as Holder;
  private deleted?: Set<PropertyKey>;

  /** Changes by the method are noted in `journal` under `path`, if there is one. */
  constructor(
    protected readonly source: object,
    protected readonly journal: Journal,
    private readonly path?: Change['path'],
  ) {
    this.proxy = new Proxy(this.own, this);
  }

  /** The view's own value for a key, or `INHERITED`. It is asked on first use. */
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
    // Every later call is handed the same object.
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

  /** Getters run on the view, so that `path` follows its `url`, and `ip` its headers. */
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
      // Each call may add the listeners that a route would, so they do not count as a leak.
      const limit = source.getMaxListeners();
      if (limit > 0) source.setMaxListeners(limit + 1);
      return Reflect.apply(method, source, args);
    };
  }

  /** A session is meant to be shared. */
  private mustCopy(key: PropertyKey, value: unknown): value is Holder {
    if (this.journal.stage !== 'enhancers' || typeof key !== 'string') return false;
    return key !== 'session' && !isStreamKey(key) && isCopyable(value);
  }

  /** `request.state.tenant = …` in a guard must stay with the call, as `request.tenant = …` does. */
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
    // In a list, the method's changes cannot be told from a guard's by their keys.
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

/** A property's value or its getter. Running the getter would run another call's code. */
function storedAt(object: object, key: PropertyKey): unknown {
  const descriptor: { get?: unknown; value?: unknown } =
    Reflect.getOwnPropertyDescriptor(object, key) ?? {};
  return descriptor.get ?? descriptor.value;
}
