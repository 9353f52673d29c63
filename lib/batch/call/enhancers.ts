import { AsyncResource } from 'node:async_hooks';
import { type CanActivate, ForbiddenException, type NestInterceptor } from '@nestjs/common';
import { defer, from, isObservable, mergeMap, type Observable, of } from 'rxjs';
import { logError } from '../../answer/log.js';
import { isThenable, type MaybePromise } from '../../support/maybe-promise.js';
import type { CallContext } from './call-context.js';

/** Runs the guards in order, and throws or rejects as Nest does when one refuses. */
export function runGuards(
  guards: readonly CanActivate[],
  context: CallContext,
  start = 0,
): MaybePromise<void> {
  for (let index = start; index < guards.length; index++) {
    const verdict = settle((guards[index] as CanActivate).canActivate(context), context);
    if (isThenable(verdict)) {
      return Promise.resolve(verdict).then((allowed) => {
        assertAllowed(allowed);
        return runGuards(guards, context, index + 1);
      });
    }
    assertAllowed(verdict);
  }
}

function assertAllowed(verdict: unknown): void {
  if (!verdict) throw new ForbiddenException('Forbidden resource');
}

/** Nests the interceptors around `invoke`, the first outermost. */
export function runInterceptors(
  interceptors: readonly NestInterceptor[],
  context: CallContext,
  invoke: () => unknown,
  index = 0,
): Observable<unknown> {
  const interceptor = interceptors[index];
  if (!interceptor) return flatten(invoke);
  const handle = (): Observable<unknown> => {
    // An interceptor may call handle() inside AsyncLocalStorage.run() and subscribe outside it.
    const scope = new AsyncResource('nestjs-jsend');
    return defer(() =>
      scope.runInAsyncScope(runInterceptors, undefined, interceptors, context, invoke, index + 1),
    );
  };
  return flatten(() => interceptor.intercept(context, { handle }));
}

/** Calls `produce` now, and gives its value, promise or observable as an observable. */
function flatten(produce: () => unknown): Observable<unknown> {
  const produced = new Promise((resolve) => resolve(produce()));
  return from(produced).pipe(mergeMap((value) => (isObservable(value) ? value : of(value))));
}

/** A value as it is; for a promise or an observable, a promise of its last value. */
export function settle(value: unknown, context: CallContext): unknown {
  if (typeof value !== 'object') return value;
  if (isThenable(value)) return Promise.resolve(value).then((inner) => settle(inner, context));
  return isObservable(value) ? lastValue(value, context.signal) : value;
}

/** Unlike `lastValueFrom`, it unsubscribes once the call is over. */
function lastValue(source: Observable<unknown>, signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    let last: unknown;
    const subscription = source.subscribe({
      next: (value) => (last = value),
      error: reject,
      complete: () => resolve(last),
    });
    signal.addEventListener('abort', () => {
      reject(signal.reason as Error);
      unsubscribeSafely(subscription);
    });
  });
}

function unsubscribeSafely(subscription: { unsubscribe(): void }): void {
  try {
    subscription.unsubscribe();
  } catch (error) {
    // What an abort listener throws is an uncaught exception.
    logError('The teardown of an observable failed', error);
  }
}
