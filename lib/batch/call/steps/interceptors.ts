import type { NestInterceptor, Type } from '@nestjs/common';
import { NEVER } from 'rxjs';
import { AppInterceptors } from '../../../core/interceptors/app-interceptors.js';
import { isAppEnhancer } from '../../../core/interceptors/own-interceptor.decorator.js';
import {
  handleWithReplies,
  innerInterceptor,
} from '../../../core/interceptors/reply-interceptors.js';
import { runThrough } from '../../../core/interceptors/run-through.js';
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
  return lastValueUntil(runThrough(interceptors, call.context, invoke), (stopChain) => {
    stop = stopChain;
    onAbort(call, ({ reason }) => {
      const stopSoon = (): void => void setImmediate(stop, reason);
      if (!method || call.transaction) stop(reason);
      else if (call.isOver) method.then(stopSoon, stopSoon);
    });
  });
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
