import { Readable } from 'node:stream';
import { types } from 'node:util';
import { Observable, type Subscription } from 'rxjs';
import { logError, logWarning } from './log.js';

/** What to make of the way an observable ends. `value` and `error` may throw. */
export interface LastValueHandlers {
  /** Is called first, whichever way it ends. */
  onEnd?(): void;
  value(last: unknown): unknown;
  /** Without it the error is passed on, which costs less than to throw it again. */
  error?(error: unknown): unknown;
}

/**
 * Does what Nest does after the interceptors, which is to take the last value and await it, and
 * emits what `ending` makes of that.
 */
export function mapLast(
  source: Observable<unknown>,
  handlers: LastValueHandlers,
): Observable<unknown> {
  return new Observable((subscriber) => {
    let last: unknown;
    const end = (how: 'value' | 'error', outcome: unknown): void => {
      if (subscriber.closed) return;
      handlers.onEnd?.();
      if (!handlers[how]) return subscriber.error(outcome);
      try {
        subscriber.next(handlers[how](outcome));
        subscriber.complete();
      } catch (error) {
        subscriber.error(error);
      }
    };
    const subscription = source.subscribe({
      next: (value) => {
        reportUnused(last);
        last = value;
        muteFailure(value);
      },
      error: (error: unknown) => {
        reportUnused(last);
        end('error', error);
      },
      complete: () => {
        if (!mustBeAwaited(last)) return end('value', last);
        Promise.resolve(last).then(
          (value) => end('value', value),
          (error: unknown) => end('error', error),
        );
      },
    });
    return () => unsubscribeSafely(subscription);
  });
}

/** A promise or a stream may fail before the observable ends, which would end the process. */
function muteFailure(value: unknown): void {
  if (types.isPromise(value)) value.catch(() => undefined);
  // `instanceof` throws for a revoked proxy.
  else if (!types.isProxy(value) && value instanceof Readable) value.on('error', () => undefined);
}

function mustBeAwaited(value: unknown): boolean {
  try {
    return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
  } catch {
    // Awaiting it turns the fault into a rejection.
    return true;
  }
}

/** Other thenables are left alone: asking a query builder for its value would run the query. */
function reportUnused(value: unknown): void {
  if (!types.isPromise(value)) return;
  value.catch((error: unknown) => logWarning('A promise that was not the result rejected', error));
}

export function unsubscribeSafely(subscription: Subscription): void {
  try {
    subscription.unsubscribe();
  } catch (error) {
    // It is the app's code, such as `finalize`, and RxJS would rethrow it as uncaught.
    logError('The teardown of an observable failed', error);
  }
}
