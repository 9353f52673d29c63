import type { Observable } from 'rxjs';
import { mapLast } from '../../core/last-value.js';
import type { AbortCause } from './call-abort.js';
import type { Call } from './call.js';

type Stop = (reason: Error) => void;

/** Like `lastValueFrom`, but rejects and unsubscribes once the call is aborted. */
export function lastValue(source: Observable<unknown>, call: Call): Promise<unknown> {
  call.throwIfStopped();
  return lastValueUntil(source, (stop) => onAbort(call, ({ reason }) => stop(reason)));
}

/** `arm` receives a function that rejects the promise and unsubscribes. */
export function lastValueUntil(
  source: Observable<unknown>,
  arm: (stop: Stop) => void,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const subscription = mapLast(source, { value: resolve, error: reject }).subscribe();
    arm((reason) => {
      reject(reason);
      subscription.unsubscribe();
    });
  });
}

/**
 * Calls `listener` on an abort, but not before the call's transaction has closed. Unsubscribing
 * earlier would not stop a running query, and would hide when the query ends.
 */
export function onAbort({ abort, transaction }: Call, listener: (cause: AbortCause) => void): void {
  abort.listen((cause) => {
    if (transaction?.isOpen) transaction.onClose(() => listener(cause));
    else listener(cause);
  });
}
