// What we know of nestjs-cls. test/e2e/batch/cls.spec.ts fails when it changes.
import type { CanActivate, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { EMPTY, type Observable } from 'rxjs';
import { isObject } from '../../support/values.js';
import { callOf } from '../call/call-context.js';
import type { Call } from '../call/call.js';
import { copyOf, type Holder, isPlainObject } from '../isolation/changes.js';
import { type CallStore, hasMethods } from './call-store.js';

interface ClsService {
  get(): Holder | undefined;
  runWith(store: Holder, work: () => void): void;
}

/** Gives each call a copy of the batch's store, which also holds the batch's transaction. */
export class ClsStore implements CallStore {
  /** The batch's store, by a call's. */
  private readonly sources = new WeakMap<Holder, Holder>();

  private constructor(private readonly cls: ClsService) {}

  static find(providers: readonly unknown[]): ClsStore[] {
    const cls = providers.find((it) => hasMethods(it, 'runWith', 'enterWith', 'isActive', 'getId'));
    return cls ? [new ClsStore(cls as ClsService)] : [];
  }

  isolate(call: Call, work: () => void): void {
    const ofBatch = this.cls.get();
    if (!ofBatch) return work();
    const own = copyStore(ofBatch, call);
    this.watch(own, ofBatch, call);
    this.cls.runWith(own, work);
  }

  /**
   * Its guard and its interceptor keep a store for each request object, and begin an empty one for
   * a request that they have not seen. A first run with nothing switched on lets us fill that.
   */
  adapt<Enhancer>(enhancer: Enhancer): Enhancer {
    const { options } = enhancer as { options?: unknown };
    if (!isObject(options) || !('resolveProxyProviders' in options)) return enhancer;
    const real = enhancer as CanActivate & NestInterceptor;
    const idle = Object.create(real, { options: { value: {} } }) as typeof real;
    const adapted: CanActivate & NestInterceptor = {
      canActivate: (context) => {
        const fill = this.filler(context);
        Promise.resolve(idle.canActivate(context)).catch(() => undefined);
        fill();
        return real.canActivate(context);
      },
      intercept: (context, next) => {
        const fill = this.filler(context);
        const handle = (): Observable<never> => (fill(), EMPTY);
        (idle.intercept(context, { handle }) as Observable<unknown>).subscribe();
        return real.intercept(context, next);
      },
    };
    return adapted as Enhancer;
  }

  /** Gives a function that fills the store of its own time from the present one. */
  private filler(context: ExecutionContext): () => void {
    const present = this.cls.get();
    return () => {
      const begun = this.cls.get();
      if (!present || !begun || begun === present) return;
      Object.assign(begun, present);
      const ofBatch = this.sources.get(present);
      if (ofBatch) this.watch(begun, ofBatch, callOf(context) as Call);
    };
  }

  /** What a method sets in its store reaches later calls, as what it sets on its request does. */
  private watch(own: Holder, root: Holder, call: Call): void {
    const { journal } = call.ownMessages();
    this.sources.set(own, root);
    journal.add({ root, path: [], value: own });
    for (const [key, value] of Object.entries(own)) {
      if (value !== root[key] && isPlainObject(value)) journal.add({ root, path: [key], value });
    }
  }
}

/** `CLS_REQ` and `CLS_RES` become the call's, and `set('auth.tenant', …)` finds its own `auth`. */
function copyStore(store: Holder, call: Call): Holder {
  const { request, response }: { request: unknown; response: unknown } = call.batch.caller;
  const rawOf = (message: unknown): unknown => (isObject(message) ? message.raw : undefined);
  const own = { ...store };
  for (const key of Reflect.ownKeys(own)) {
    const value = own[key];
    if (!isObject(value)) continue;
    if (value === request) own[key] = call.request;
    else if (value === response) own[key] = call.response;
    else if (value === rawOf(request)) own[key] = rawOf(call.request);
    else if (value === rawOf(response)) own[key] = rawOf(call.response);
    else if (typeof key === 'string' && isPlainObject(value)) own[key] = copyOf(value);
  }
  return own;
}
