// Keeps explicit replies intact through the app's interceptors, on routes and actions alike.
// `handleWithReplies` runs outside them and `innerInterceptor` inside. The two meet on the context.
import type { CallHandler, ExecutionContext, NestInterceptor, Type } from '@nestjs/common';
import type { Observable } from 'rxjs';
import type { Handler } from '../../nest/metadata.js';
import type { Settings } from '../../options/settings.js';
import { mapLast } from '../last-value.js';
import { AppInterceptors } from './app-interceptors.js';
import { InterceptedResult } from './intercepted-result.js';
import { isAppEnhancer, OwnInterceptor } from './own-interceptor.decorator.js';

const ATTEMPT = Symbol.for('nestjs-jsend:attempt');

/** One run of the handler. An interceptor further out may retry, and so begin another. */
interface Attempt {
  readonly result: InterceptedResult | undefined;
  isRunning: boolean;
}

interface SharedContext extends ExecutionContext {
  [ATTEMPT]?: Attempt;
}

/**
 * Calls `next.handle()`, and emits what `finish` makes of the outcome, which is an explicit reply
 * or a plain result. Where an outer interceptor is already doing so, `finish` is not called.
 */
export function handleWithReplies(
  context: SharedContext,
  next: CallHandler<unknown>,
  interceptors: AppInterceptors | undefined,
  settings: Settings,
  finish: (outcome: unknown) => unknown,
): Observable<unknown> {
  if (context[ATTEMPT]?.isRunning) return next.handle();
  const result = interceptors && new InterceptedResult(interceptors, context, settings);
  const attempt: Attempt = { result, isRunning: true };
  context[ATTEMPT] = attempt;
  return mapLast(next.handle(), {
    onEnd: () => void (attempt.isRunning = false),
    value: (value) => finish(result ? result.restore(value) : value),
    error: result && ((error) => finish(result.recover(error))),
  });
}

@OwnInterceptor('inner')
class InnerInterceptor implements NestInterceptor {
  intercept(context: SharedContext, next: CallHandler<unknown>): Observable<unknown> {
    return context[ATTEMPT]?.result?.track(next.handle()) ?? next.handle();
  }
}

/** It keeps no state, because the apps of one process may share the handler that it is put on. */
export const innerInterceptor: NestInterceptor = new InnerInterceptor();

/** An action's interceptors, made to emit an explicit reply wherever one is due. None stay none. */
export function withReplyInterceptors(
  interceptors: readonly NestInterceptor[],
  action: { readonly host: Type; readonly handler: Handler },
  settings: Settings,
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
