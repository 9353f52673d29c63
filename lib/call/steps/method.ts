import { isObservable, Observable } from 'rxjs';
import { unsubscribeSafely } from '../../http/last-value.js';
import { isThenable } from '../../support/maybe-promise.js';
import type { Call } from '../call.js';

/**
 * Runs an action's method and notes when it really ends, which may be long after its call has. That
 * tells its writes on the request from an interceptor's, and keeps a transaction open for it.
 */
export function runTracked(
  call: Call,
  method: (values: unknown[]) => unknown,
  values: unknown[],
): unknown {
  const end = begin(call);
  const fail = (exception: unknown): never => {
    end(false);
    throw exception;
  };
  const follow = (result: unknown): unknown => {
    try {
      if (isThenable(result)) return Promise.resolve(result).then(follow, fail);
      const followed = isObservable(result) ? trackEmissions(result, call) : result;
      end(true);
      return followed;
    } catch (exception) {
      return fail(exception);
    }
  };
  try {
    return follow(method(values));
  } catch (exception) {
    return fail(exception);
  }
}

/** Gives the function to call when the method's work has ended. Only its first call counts. */
function begin(call: Call): (hasReturned: boolean) => void {
  const { methods } = call.round;
  if (methods?.isOpen === false) throw new Error('The transaction of this call has ended.');
  const release = methods?.hold();
  const journal = call.messages?.journal;
  journal?.beginMethod();
  const endOnOwnRequest = call.beginOnOwnRequest();
  let hasEnded = false;
  return (hasReturned) => {
    if (hasEnded) return;
    hasEnded = true;
    journal?.endMethod(hasReturned);
    endOnOwnRequest?.(hasReturned);
    release?.();
  };
}

/** An observable does its work once it is subscribed to. An abort ends it with the reason. */
function trackEmissions(source: Observable<unknown>, call: Call): Observable<unknown> {
  return new Observable((subscriber) => {
    call.throwIfAborted();
    const end = begin(call);
    call.aborting.listen((reason) => subscriber.error(reason));
    const subscription = source.subscribe({
      next: (value) => subscriber.next(value),
      error: (error: unknown) => (end(false), subscriber.error(error)),
      complete: () => (end(true), subscriber.complete()),
    });
    const stop = (): void => {
      unsubscribeSafely(subscription);
      end(false);
    };
    // Unsubscribing would not stop a query that is under way, only hide its end.
    const { methods } = call.round;
    return methods ? void methods.onClose(stop) : stop;
  });
}
