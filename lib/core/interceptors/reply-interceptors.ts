// Keeps a handler's explicit reply intact through the app's interceptors. `handleWithReplies` runs
// outside them and `innerInterceptor` inside, and the two share state on the execution context.
import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { type Observable, type OperatorFunction, tap } from 'rxjs';
import { mapLast } from '../last-value.js';
import type { Settings } from '../settings.js';
import { isJsend } from '../wire.js';
import type { AppInterceptors } from './app-interceptors.js';
import { warnOfOuterWrapper } from './double-envelope.js';
import { InterceptedResult } from './intercepted-result.js';
import { membersOf } from './members.js';
import { OwnInterceptor } from './own-interceptor.decorator.js';

const HANDLER_RUN = Symbol.for('nestjs-jsend:attempt');

/** One run of the handler. An interceptor further out may retry, and so begin another. */
interface HandlerRun {
  readonly result: InterceptedResult | undefined;
  readonly atHandler: OperatorFunction<unknown, unknown> | undefined;
  isRunning: boolean;
  /** What `finish` returned. */
  body?: unknown;
}

interface SharedContext extends ExecutionContext {
  [HANDLER_RUN]?: HandlerRun;
}

/**
 * Calls `next.handle()`, and emits what `finish` returns for the explicit reply or plain result. If
 * an outer interceptor is already doing this, `finish` is not called. `atHandler` changes what the
 * handler emits, before any of the app's interceptors sees it.
 */
export function handleWithReplies(
  context: SharedContext,
  next: CallHandler<unknown>,
  interceptors: AppInterceptors | undefined,
  settings: Settings,
  finish: (outcome: unknown) => unknown,
  atHandler?: HandlerRun['atHandler'],
): Observable<unknown> {
  if (context[HANDLER_RUN]?.isRunning) return next.handle();
  const result = interceptors && new InterceptedResult(interceptors, context, settings);
  const run: HandlerRun = { result, atHandler, isRunning: true };
  context[HANDLER_RUN] = run;
  return mapLast(next.handle(), {
    onEnd: () => void (run.isRunning = false),
    value: (value) => (run.body = finish(result ? result.restore(value) : value)),
    error: result && ((error) => finish(result.recover(error))),
  });
}

@OwnInterceptor('inner')
class InnerInterceptor implements NestInterceptor {
  intercept(context: SharedContext, next: CallHandler<unknown>): Observable<unknown> {
    const { result, atHandler } = context[HANDLER_RUN] ?? {};
    const results = atHandler ? next.handle().pipe(atHandler) : next.handle();
    return result ? result.track(results) : results;
  }
}

/** Holds no state, because several apps in one process may share the handler that it is put on. */
export const innerInterceptor: NestInterceptor = new InnerInterceptor();

/**
 * Under `global: false`, it runs outside the app's global interceptors, and warns if one wraps the
 * envelope.
 */
@OwnInterceptor('watcher')
export class WrapperWatcher implements NestInterceptor {
  private readonly warned = new WeakSet<object>();

  intercept(context: SharedContext, next: CallHandler<unknown>): Observable<unknown> {
    return next.handle().pipe(
      tap((result) => {
        const body = context[HANDLER_RUN]?.body;
        if (result === body || !isJsend(body)) return;
        // A serializer further out copies the envelope, which is then known by its shape.
        const isEnvelope = (member: unknown): boolean =>
          member === body || (isJsend(member) && !isJsend(body.data));
        if (!membersOf(result).some(([, member]) => isEnvelope(member))) return;
        const handler = context.getHandler();
        if (!this.warned.has(handler))
          warnOfOuterWrapper(`${context.getClass().name}.${handler.name}`);
        this.warned.add(handler);
      }),
    );
  }
}
