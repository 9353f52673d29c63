import { isObservable, Observable } from 'rxjs';
import { unsubscribeSafely } from '../../../core/last-value.js';
import { isThenable } from '../../../core/support/maybe-promise.js';
import type { ActionDefinition } from '../../actions/discovery.js';
import type { BatchSettings } from '../../settings.js';
import { answered } from '../call-abort.js';
import type { Call, CallStep, Next } from '../call.js';
import type { Instances } from './providers.js';

type Methods = Record<string, (...parameters: unknown[]) => unknown>;

/** Ends the call here if `inTransaction` fails, so that no interceptor or filter can recover. */
export function checkTransaction(settings: BatchSettings): CallStep {
  const check = async (call: Call, values: unknown, next: Next): Promise<unknown> => {
    call.throwIfStopped();
    const lost = await call.transaction?.check(() => settings.inTransaction?.());
    if (lost && !call.item)
      call.end({ item: call.items.ofException(call, lost), abort: answered() });
    return next(call, values);
  };
  return (next) => {
    if (!settings.inTransaction) return next;
    return (call, values) => (call.transaction ? check(call, values, next) : next(call, values));
  };
}

/** The last step. `values` are the method's parameters. */
export function callMethod({ methodName }: ActionDefinition, instances: Instances): Next {
  const service = instances.service as Methods;
  const isIntercepted = instances.interceptors.length > 0;
  const apply = (values: unknown): unknown =>
    (service[methodName] as Methods[string]).apply(service, values as unknown[]);
  return (call, values) => {
    // The call may have timed out during a guard or pipe, and then the method must not run.
    call.throwIfStopped();
    const isTracked = isIntercepted || call.openedHttp || call.transaction;
    return isTracked ? runTracked(call, apply, values) : apply(values);
  };
}

/**
 * Tracks when a method ends, which may be long after its call has ended. The transaction stays open
 * until then, and the method's writes to the request are told apart from an interceptor's.
 */
function runTracked(call: Call, method: (values: unknown) => unknown, values: unknown): unknown {
  const end = begin(call);
  const fail = (exception: unknown): never => {
    end(false);
    throw exception;
  };
  const follow = (result: unknown): unknown => {
    const followed = isObservable(result) ? trackEmissions(result, call) : result;
    end(true);
    return followed;
  };
  try {
    const result = method(values);
    return isThenable(result) ? Promise.resolve(result).then(follow).catch(fail) : follow(result);
  } catch (exception) {
    return fail(exception);
  }
}

/** Returns the function to call when the method's work has ended. Only its first call counts. */
function begin(call: Call): (hasReturned: boolean) => void {
  const { transaction, openedHttp: http } = call;
  if (transaction?.isOpen === false) throw new Error('The transaction of this call has ended.');
  http?.beginMethod();
  const release = transaction?.hold();
  let hasEnded = false;
  return (hasReturned) => {
    if (hasEnded) return;
    hasEnded = true;
    call.tryRun(() => http?.endMethod(hasReturned));
    release?.();
  };
}

/** Tracks an observable too, since its work starts on subscription. An abort makes it error. */
function trackEmissions(source: Observable<unknown>, call: Call): Observable<unknown> {
  return new Observable((subscriber) => {
    call.throwIfStopped();
    const end = begin(call);
    call.abort.listen(({ reason }) => subscriber.error(reason));
    const subscription = source.subscribe({
      next: (value) => subscriber.next(value),
      error: (error: unknown) => {
        end(false);
        subscriber.error(error);
      },
      complete: () => {
        end(true);
        subscriber.complete();
      },
    });
    const stop = (): void => {
      unsubscribeSafely(subscription);
      end(false);
    };
    // Unsubscribing would not stop a running query, and would hide when the query ends.
    if (call.transaction) call.transaction.onClose(stop);
    else subscriber.add(stop);
  });
}
