import { AsyncResource } from 'node:async_hooks';
import type { ExecutionContext, NestInterceptor, Type } from '@nestjs/common';
import { defer, from, isObservable, mergeMap, NEVER, type Observable, of } from 'rxjs';
import { AppInterceptors } from '../../../core/interceptors/app-interceptors.js';
import { isAppEnhancer } from '../../../core/interceptors/own-interceptor.decorator.js';
import { handleWithReplies, innerInterceptor } from '../../../core/interceptors/reply-interceptors.js';
import type { Handler } from '../../../core/nest/metadata.js';
import type { ActionDefinition } from '../../actions/discovery.js';
import type { AppSettings } from '../../settings.js';
import type { Call, CallStep, Next } from '../call.js';
import { lastValueUntil, onAbort } from '../last-value.js';

/** Nests the interceptors around the later steps, the first outermost. */
export function runInterceptors(
  ofApp: readonly NestInterceptor[],
  action: ActionDefinition,
  settings: AppSettings,
): CallStep {
  const interceptors = withReplyInterceptors(ofApp, action, settings);
  return (next) => (interceptors.length > 0 ? (call) => intercept(interceptors, call, next) : next);
}

/**
 * Once the method has begun, the interceptors see how it ends, even after an abort. An interceptor
 * may have to record the result or release a lock.
 */
function intercept(interceptors: readonly NestInterceptor[], call: Call, next: Next): unknown {
  let method: Promise<unknown> | undefined;
  let stop: (reason: Error) => void;
  const invoke = (): unknown => {
    const { cause } = call.abort;
    if (cause) {
      // Emitting an error would make a retrying interceptor loop for ever.
      queueMicrotask(() => stop(cause.reason));
      return NEVER;
    }
    method = new Promise((resolve) => resolve(next(call)));
    return method;
  };
  return lastValueUntil(nest(interceptors, call.context, invoke), (stopChain) => {
    stop = stopChain;
    onAbort(call, ({ reason }) => {
      const stopSoon = (): void => void setImmediate(stop, reason);
      if (!method || call.transaction) stop(reason);
      else if (call.isOver) method.then(stopSoon, stopSoon);
    });
  });
}

function nest(
  [interceptor, ...inner]: readonly NestInterceptor[],
  context: ExecutionContext,
  invoke: () => unknown,
): Observable<unknown> {
  if (!interceptor) return flatten(invoke);
  const handle = (): Observable<unknown> => {
    // An interceptor may call handle() inside AsyncLocalStorage.run() and subscribe outside it.
    const scope = new AsyncResource('nestjs-jsend');
    return defer(() => scope.runInAsyncScope(nest, undefined, inner, context, invoke));
  };
  return flatten(() => interceptor.intercept(context, { handle }));
}

/** Calls `produce` now, and returns its value, promise or observable as an observable. */
function flatten(produce: () => unknown): Observable<unknown> {
  const produced = new Promise((resolve) => resolve(produce()));
  return from(produced).pipe(mergeMap((value) => (isObservable(value) ? value : of(value))));
}

/** Adds the two interceptors that carry replies through the app's interceptors, as on a route. */
function withReplyInterceptors(
  interceptors: readonly NestInterceptor[],
  action: { readonly host: Type; readonly handler: Handler },
  settings: AppSettings,
): NestInterceptor[] {
  const ofApp = interceptors.filter(isAppEnhancer);
  if (ofApp.length === 0) return [];
  const refs = ofApp.map((it) => ({ classOrInstance: it, instanceFor: () => it }));
  const appInterceptors = new AppInterceptors(refs, action, settings.serializers);
  const outer: NestInterceptor = {
    intercept: (context, next) =>
      handleWithReplies(context, next, appInterceptors, settings, (outcome) => outcome),
  };
  return [outer, ...ofApp, innerInterceptor];
}
