import { AsyncResource } from 'node:async_hooks';
import { type CanActivate, ForbiddenException, type NestInterceptor } from '@nestjs/common';
import { defer, from, isObservable, mergeMap, NEVER, type Observable, of } from 'rxjs';
import { mapLast } from '../../http/last-value.js';
import { isThenable } from '../../support/maybe-promise.js';
import type { Call } from '../call.js';

/** The rest of a call. It gives a value, a promise or an observable. */
export type Next = (call: Call) => unknown;

/** Runs the guards in order and then `next`. Throws or rejects as Nest does when one refuses. */
export function runGuards(
  guards: readonly CanActivate[],
  call: Call,
  next: Next,
  start = 0,
): unknown {
  for (let index = start; index < guards.length; index++) {
    const verdict = settle((guards[index] as CanActivate).canActivate(call.context), call);
    if (isThenable(verdict)) {
      return verdict.then((allowed) => {
        assertAllowed(allowed, call);
        return runGuards(guards, call, next, index + 1);
      });
    }
    assertAllowed(verdict, call);
  }
  return next(call);
}

function assertAllowed(verdict: unknown, call: Call): void {
  if (!verdict) throw new ForbiddenException('Forbidden resource');
  call.throwIfAborted();
}

/** A value as it is; for a promise or an observable, a promise of its last value. */
function settle(value: unknown, call: Call): unknown {
  if (typeof value !== 'object') return value;
  if (isThenable(value)) return Promise.resolve(value).then((inner) => settle(inner, call));
  return isObservable(value) ? lastValue(value, call) : value;
}

/**
 * Nests the interceptors around `next`, the first outermost. Once the method has begun they see how
 * it ends, even after an abort: one of them may have to record that, or to release a lock.
 */
export function runInterceptors(
  interceptors: readonly NestInterceptor[],
  call: Call,
  next: Next,
): Promise<unknown> {
  let method: Promise<unknown> | undefined;
  let stop: (reason: Error) => void;
  const invoke = (): unknown => {
    if (!call.abortedBy) return (method = new Promise((resolve) => resolve(next(call))));
    // An error would set a retrying interceptor going for ever.
    queueMicrotask(() => stop(call.abortedBy?.reason as Error));
    return NEVER;
  };
  return lastValueUntil(nest(interceptors, call, invoke, 0), (stopChain) => {
    stop = stopChain;
    onAbort(call, (reason) => {
      const stopSoon = (): void => void setImmediate(stop, reason);
      if (!method || call.round.methods) stop(reason);
      else if (call.isOver) method.then(stopSoon, stopSoon);
    });
  });
}

function nest(
  interceptors: readonly NestInterceptor[],
  call: Call,
  invoke: () => unknown,
  index: number,
): Observable<unknown> {
  const interceptor = interceptors[index];
  if (!interceptor) return flatten(invoke);
  const handle = (): Observable<unknown> => {
    // An interceptor may call handle() inside AsyncLocalStorage.run() and subscribe outside it.
    const scope = new AsyncResource('nestjs-jsend');
    return defer(() =>
      scope.runInAsyncScope(nest, undefined, interceptors, call, invoke, index + 1),
    );
  };
  return flatten(() => interceptor.intercept(call.context, { handle }));
}

/** Calls `produce` now, and gives its value, promise or observable as an observable. */
function flatten(produce: () => unknown): Observable<unknown> {
  const produced = new Promise((resolve) => resolve(produce()));
  return from(produced).pipe(mergeMap((value) => (isObservable(value) ? value : of(value))));
}

/** Unlike `lastValueFrom`, it unsubscribes once the call is aborted. */
export function lastValue(source: Observable<unknown>, call: Call): Promise<unknown> {
  call.throwIfAborted();
  return lastValueUntil(source, (stop) => onAbort(call, stop));
}

/** Unsubscribing would only hide the end of a query, so a transaction puts it off until its own end. */
function onAbort(call: Call, stop: (reason: Error) => void): void {
  const { methods } = call.round;
  call.aborting.listen((reason) =>
    methods?.isOpen ? methods.onClose(() => stop(reason)) : stop(reason),
  );
}

function lastValueUntil(
  source: Observable<unknown>,
  arm: (stop: (reason: Error) => void) => void,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const subscription = mapLast(source, { value: resolve, error: reject }).subscribe();
    arm((reason) => {
      reject(reason);
      subscription.unsubscribe();
    });
  });
}
