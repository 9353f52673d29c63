// What we know of nestjs-cls 4 to 7 beyond its public API. test/suites/cls/run.mjs fails when it
// changes.
import { types } from 'node:util';
import type { ExecutionContext, NestInterceptor } from '@nestjs/common';
import { EMPTY, type Observable } from 'rxjs';
import { isObject } from '../../../core/support/values.js';
import type { Holder } from '../../request/objects.js';
import type { ClsService } from './cls-service.js';

/** Returns the store that nestjs-cls keeps for a context's request, and creates it if needed. */
export type KeptStore = (context: ExecutionContext) => Holder | undefined;

interface ClsModuleClass {
  clsInterceptorFactory(options: { mount: boolean }): NestInterceptor;
}

export function isClsInterceptor(enhancer: unknown): enhancer is NestInterceptor {
  if (!isObject(enhancer) || !('intercept' in enhancer)) return false;
  return isObject(enhancer.options) && 'resolveProxyProviders' in enhancer.options;
}

/**
 * nestjs-cls does not expose the stores that it keeps. So run its interceptor with no options, and
 * see which store the interceptor enters.
 */
export function keptStoreOf(interceptor: NestInterceptor, cls: ClsService): KeptStore {
  const idle = Object.create(interceptor, { options: { value: {} } }) as NestInterceptor;
  return (context) => {
    let kept: Holder | undefined;
    const handle = (): Observable<never> => {
      kept = cls.get();
      return EMPTY;
    };
    try {
      (idle.intercept(context, { handle }) as Observable<unknown>).subscribe();
    } catch {
      // A job's context may not be an object. nestjs-cls then keeps no store for the context.
    }
    return kept;
  };
}

function isClsModule(type: unknown): type is ClsModuleClass {
  return typeof type === 'function' && 'clsInterceptorFactory' in type;
}

/** A `ClsInterceptor` from the module's own factory, since the app need not have one. */
export function createInterceptor(providers: readonly unknown[]): NestInterceptor | undefined {
  const interceptor = providers
    .filter((provider) => isObject(provider) && !types.isProxy(provider))
    .map((provider) => (provider as object).constructor as unknown)
    .find(isClsModule)
    ?.clsInterceptorFactory({ mount: true });
  return isClsInterceptor(interceptor) ? interceptor : undefined;
}

/** Whether this is an instance of an `@InjectableProxy()` class. */
export function isInjectableProxy(value: unknown): value is Holder {
  if (!isObject(value) || types.isProxy(value)) return false;
  const type: unknown = value.constructor;
  return typeof type === 'function' && Reflect.hasMetadata('__cls_proxy__', type);
}

/** Whether the key holds nestjs-cls's map or set of the proxy providers resolved in a store. */
export function isResolverKey(key: PropertyKey): boolean {
  return typeof key === 'symbol' && key.description?.startsWith('CLS_PROVIDER_') === true;
}

/** Marks these proxy providers as unresolved in a copied store, without changing the original. */
export function unresolve(store: Holder, keys: readonly PropertyKey[]): void {
  for (const key of keys) delete store[key];
  for (const key of Reflect.ownKeys(store).filter(isResolverKey)) {
    const record = store[key];
    const copy = types.isMap(record) ? new Map(record) : new Set(record as Set<unknown>);
    for (const resolved of keys) copy.delete(resolved);
    store[key] = copy;
  }
}

/**
 * `CLS_REQ`, `CLS_RES` and `CLS_CTX` are injected as proxy providers are, but never resolved.
 * Version 4 spells their descriptions out.
 */
export function isBuiltInKey(key: PropertyKey): boolean {
  return (
    typeof key === 'symbol' && /\bCLS_(REQ|RES|CTX|REQUEST|RESPONSE)$/.test(key.description ?? '')
  );
}

/** Whether @nestjs-cls/transactional keeps a connection's transaction under this key. */
export function isTransactionalKey(key: symbol): boolean {
  return key.description?.startsWith('TRANSACTION_CLS_KEY') === true;
}
