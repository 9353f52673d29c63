import type { ExecutionContext, NestInterceptor } from '@nestjs/common';
import { isObject } from '../../../core/support/values.js';
import { type Holder, isPlainObject, shallowCopy } from '../../request/objects.js';
import {
  type CallStore,
  type Carrier,
  type Enter,
  hasMethods,
  type StoreCall,
  type StoreOrigin,
} from '../call-store.js';
import { type ClsService, keysReadBy } from './cls-service.js';
import { createInterceptor, isClsInterceptor, type KeptStore, keptStoreOf } from './internals.js';
import { asBorrower, lend } from './lent-values.js';
import { ProxyProviders } from './proxy-providers.js';
import {
  copyPaths,
  enclosingPaths,
  type Path,
  pathsChangedSince,
  snapshotOf,
  type StoreSnapshot,
} from './transaction-paths.js';

/** The key under which a call's store holds the batch's store, which gets the method's changes. */
const SOURCE = Symbol('batch store');

/**
 * Gives each call its own nestjs-cls store. A call that shares the batch's middleware gets a copy
 * of the batch's store. A call with a sub-request gets only the batch's id and transaction.
 */
export class ClsStore implements CallStore {
  /** Set only if the app has proxy providers, because the hook adds a guard to every route. */
  readonly beforeGuards?: (context: ExecutionContext) => void;
  private readonly idKeys: readonly PropertyKey[];
  private readonly proxies: ProxyProviders;
  private readonly keptStore: KeptStore | undefined;
  private readonly beforeHook = new WeakMap<StoreOrigin, StoreSnapshot>();
  private readonly addedByHook = new WeakMap<StoreOrigin, readonly Path[]>();

  private constructor(
    private readonly cls: ClsService,
    providers: readonly unknown[],
  ) {
    const interceptor = createInterceptor(providers);
    this.idKeys = keysReadBy(cls, () => cls.getId());
    this.proxies = new ProxyProviders(cls, providers);
    this.keptStore = interceptor && keptStoreOf(interceptor, cls);
    if (this.proxies.keys.length > 0) this.beforeGuards = (it) => this.proxies.noteEarly(it);
  }

  static find(providers: readonly unknown[]): ClsStore[] {
    const cls = providers.find((it) => hasMethods(it, 'runWith', 'enterWith', 'isActive', 'getId'));
    return cls ? [new ClsStore(cls as ClsService, providers)] : [];
  }

  beginBatch(batch: StoreOrigin, isAtomic: boolean): void {
    if (!isAtomic) return;
    this.beforeHook.set(batch, snapshotOf(this.cls.get() ?? {}, this.proxies.keys));
  }

  beginCalls(batch: StoreOrigin): void {
    const snapshot = this.beforeHook.get(batch);
    if (!snapshot) return;
    // Compare only on the first attempt. By a retry, methods may have written to the store too.
    this.beforeHook.delete(batch);
    this.addedByHook.set(batch, pathsChangedSince(snapshot, this.cls.get() ?? {}));
  }

  isolate(call: StoreCall, work: () => void): void {
    const ofBatch = this.cls.get();
    if (!ofBatch) return work();
    const kept = this.keptStore?.(call.context);
    // A job's calls share one context, and so one kept store. Each needs a new store instead.
    const own = kept && call.origin.httpRequest ? kept : {};
    Object.assign(own, ofBatch, { [SOURCE]: ofBatch });
    pointAtCall(own, call);
    this.enterCopy(own, ofBatch, call, () => {
      this.watch(own, call);
      work();
    });
  }

  carry(call: StoreCall): Carrier {
    const store = this.cls.get();
    // Copy the store now, because a lent value is visible only in the sender's async context.
    const ofBatch = store && { ...store };
    return { store, admit: () => this.admit(call, ofBatch) };
  }

  /**
   * `ClsInterceptor` switches back to the request's store, which would lose a store that
   * `aroundCall` or a guard began. The adapted interceptor carries the current values over.
   */
  adapt<Enhancer>(enhancer: Enhancer, callOf: (context: ExecutionContext) => StoreCall): Enhancer {
    if (!isClsInterceptor(enhancer)) return enhancer;
    const keptStore = keptStoreOf(enhancer, this.cls);
    const adapted: NestInterceptor = {
      intercept: (context, next) => {
        this.keepPresentStore(keptStore(context), callOf(context));
        return enhancer.intercept(context, next);
      },
    };
    return adapted as Enhancer;
  }

  private keepPresentStore(kept: Holder | undefined, call: StoreCall): void {
    const present = this.cls.get();
    if (!kept || !present || kept === present) return;
    if (!call.http.journal) return lend(kept, present, call);
    replaceContents(kept, present);
    this.watch(kept, call);
  }

  private admit(call: StoreCall, ofBatch: Holder | undefined): Enter {
    const ofMiddleware = this.cls.get();
    if (!ofMiddleware && !ofBatch) return (work) => asBorrower(call, work);
    // ClsGuard and ClsInterceptor switch to the store that nestjs-cls keeps for the request.
    const own = this.keptStore?.(call.context) ?? ofMiddleware ?? {};
    if (ofMiddleware) replaceContents(own, ofMiddleware);
    const enter = (lent: Holder, work: () => void): void => {
      lend(own, lent, call);
      asBorrower(call, () => this.cls.runWith(own, work));
    };
    if (!ofBatch) return (work) => enter({}, work);
    if (call.origin.httpRequest) {
      // Pass on only the id and the transaction. Other values were set for the batch's URL.
      for (const key of this.idKeys) if (key in ofBatch) own[key] = ofBatch[key];
      const paths = this.transactionIn(ofBatch, call.origin);
      const lent: Holder = Object.fromEntries(paths.map(([key]) => [key, own[key]]));
      copyPaths(paths, ofBatch, lent);
      return (work) => enter(lent, work);
    }
    // A job's values fill in what the middleware has not set. The job's id and proxy providers win,
    // because those providers were built from the job's values.
    const lent: Holder = { ...ofBatch, [SOURCE]: undefined };
    for (const key of Reflect.ownKeys(own)) {
      const isOfJob = this.idKeys.includes(key) || this.proxies.keys.includes(key);
      if (!isOfJob || lent[key] === undefined) lent[key] = own[key];
    }
    return (work) => this.enterCopy(lent, ofBatch, call, () => enter(lent, work));
  }

  /** Runs `work` in `own`, after copying the plain objects and proxy providers of `ofBatch`. */
  private enterCopy(own: Holder, ofBatch: Holder, call: StoreCall, work: () => void): void {
    const transaction = this.transactionIn(ofBatch, call.origin);
    copyPaths(transaction, ofBatch, own);
    for (const [key, value] of Object.entries(ofBatch)) {
      if (own[key] === value && isPlainObject(value)) own[key] = shallowCopy(value);
    }
    const classes = this.proxies.separate(own, {
      origin: call.origin.httpRequest,
      except: transaction.map(([key]) => key),
      isPastEnhancers: () => call.http.journal?.stage !== 'enhancers',
    });
    this.cls.runWith(own, () => {
      if (Reflect.ownKeys(classes).length === 0) return work();
      this.proxies
        .rebuild(own, classes)
        .then(() => call.isOver || work())
        .catch((exception: unknown) => call.end({ exception }));
    });
  }

  private transactionIn(store: Holder, batch: StoreOrigin): Path[] {
    return [...enclosingPaths(store), ...(this.addedByHook.get(batch) ?? [])];
  }

  /** Passes on to later calls what a method sets in its store, as is done for its request. */
  private watch(own: Holder, call: StoreCall): void {
    const root = own[SOURCE] as Holder | undefined;
    const { journal } = call.http;
    if (!root || !journal) return;
    journal.add({ root, path: [], value: own });
    const objects = Object.keys(own).filter((key) => isPlainObject(own[key]));
    for (const key of [...objects, ...this.proxies.keys]) {
      const value = own[key];
      if (value !== root[key] && isObject(value)) journal.add({ root, path: [key], value });
    }
  }
}

/** Points `CLS_REQ` and `CLS_RES` at the call's own request and response. */
function pointAtCall(store: Holder, call: StoreCall): void {
  const { request, response }: { request: unknown; response: unknown } = call.origin;
  const rawOf = (message: unknown): unknown => (isObject(message) ? message.raw : undefined);
  for (const key of Reflect.ownKeys(store)) {
    const value = store[key];
    if (!isObject(value)) continue;
    if (value === request) store[key] = call.request;
    else if (value === response) store[key] = call.response;
    else if (value === rawOf(request)) store[key] = rawOf(call.request);
    else if (value === rawOf(response)) store[key] = rawOf(call.response);
  }
}

function replaceContents(store: Holder | undefined, source: Holder): void {
  if (!store || store === source) return;
  for (const key of Reflect.ownKeys(store)) delete store[key];
  Object.defineProperties(store, Object.getOwnPropertyDescriptors(source));
}
