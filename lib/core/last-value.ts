import { Readable } from 'node:stream';
import { types } from 'node:util';
import { Observable, type Subscription } from 'rxjs';
import { logError, logWarning } from './log.js';

/** What to do when an observable ends. `value` and `error` may throw. */
export interface LastValueHandlers {
  /** Is called first, on completion and on an error. */
  onEnd?(): void;
  value(last: unknown): unknown;
  /** Without this handler the error is passed on, which costs less than throwing it again. */
  error?(error: unknown): unknown;
}

/**
 * Takes the last value and awaits it, as Nest does after the interceptors. Then it emits what
 * `handlers` return.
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
        if (last !== undefined) reportUnused(last);
        last = value;
        muteFailure(value);
      },
      error: (error: unknown) => {
        if (last !== undefined) reportUnused(last);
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

/**
 * An emitted promise or stream may fail before the observable ends, and that would end the process.
 */
function muteFailure(value: unknown): void {
  if (types.isPromise(value)) value.catch(() => undefined);
  // `instanceof` throws for a revoked proxy.
  else if (!types.isProxy(value) && value instanceof Readable) value.on('error', () => undefined);
}

function mustBeAwaited(value: unknown): boolean {
  try {
    return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
  } catch {
    // Awaiting the value turns its throwing getter into a rejection.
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
    // The teardown is the app's code, such as `finalize`. RxJS would rethrow its error as uncaught.
    logError('The teardown of an observable failed', error);
  }
}
