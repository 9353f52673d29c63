import { AsyncResource } from 'node:async_hooks';
import type { ExecutionContext, NestInterceptor } from '@nestjs/common';
import { defer, from, isObservable, mergeMap, type Observable, of } from 'rxjs';

/** Nests the interceptors around `invoke` as Nest does, the first outermost. */
export function runThrough(
  [interceptor, ...inner]: readonly NestInterceptor[],
  context: ExecutionContext,
  invoke: () => unknown,
): Observable<unknown> {
  if (!interceptor) return flatten(invoke);
  const handle = (): Observable<unknown> => {
    // An interceptor may call handle() inside AsyncLocalStorage.run() and subscribe outside it.
    const scope = new AsyncResource('nestjs-jsend');
    return defer(() => scope.runInAsyncScope(runThrough, undefined, inner, context, invoke));
  };
  return flatten(() => interceptor.intercept(context, { handle }));
}

/** Calls `produce` now, and returns its value, promise or observable as an observable. */
function flatten(produce: () => unknown): Observable<unknown> {
  const produced = new Promise((resolve) => resolve(produce()));
  return from(produced).pipe(mergeMap((value) => (isObservable(value) ? value : of(value))));
}
