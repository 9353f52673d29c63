import { isObservable } from 'rxjs';
import type { HttpResponse } from '../../../core/http/messages.js';
import { isWrapped, warnOfDoubleEnvelope } from '../../../core/interceptors/double-envelope.js';
import { isReply } from '../../../core/replies/reply.js';
import { fillEntry } from '../../../core/replies/respond.decorator.js';
import { isThenable } from '../../../core/support/maybe-promise.js';
import type { LoadedAction } from '../../actions/loaded-action.js';
import type { CallableRoute } from '../../actions/routes/callable-route.js';
import type { Call, CallStep } from '../call.js';
import type { Item } from '../item.js';
import { lastValue } from '../last-value.js';

/** Waits for the result of the later steps, and makes it the call's item or sub-response. */
export function takeResult(action: LoadedAction): CallStep {
  const take = (call: Call, result: unknown): void => {
    if (isThenable(result)) return wait(call, Promise.resolve(result));
    if (typeof result === 'object' && isObservable(result))
      return wait(call, lastValue(result, call));
    if (call.item) return;
    if (call.subResponse) call.subResponse.sendResult(result);
    else call.end({ item: itemOfResult(call, result, action) });
  };
  const wait = (call: Call, promise: Promise<unknown>): void => {
    holdTransaction(call, promise);
    promise.then(
      (value) => call.tryRun(take, value),
      (exception: unknown) => call.end({ exception }),
    );
  };
  return (next) => {
    const run = (call: Call): void => take(call, next(call));
    return (call) => call.tryRun(run);
  };
}

/** Makes an item directly from a result, without reading a response. */
export function itemOfResult(
  call: Call,
  result: unknown,
  { definition, route, entry }: LoadedAction,
): Item {
  const { items } = call;
  if (isWrapped(result) && (entry?.status ?? 'success') === 'success') {
    warnOfDoubleEnvelope(result, definition, () => definition.place);
  }
  if (route) {
    const response = call.response as HttpResponse | undefined;
    return items.ofReply(call, route.toReply(result, response?.statusCode));
  }
  if (isReply(result)) return items.ofReply(call, result);
  if (entry) return items.ofReply(call, fillEntry(entry, result));
  return items.ofData(call, result);
}

/** Keeps the transaction open, since a guard, pipe or interceptor may write after a timeout. */
function holdTransaction({ transaction, abort }: Call, steps: Promise<unknown>): void {
  if (!transaction) return;
  const release = transaction.hold();
  steps.then(release, release);
  // A guard that has written its own response may never return a decision.
  abort.listen(({ kind }) => kind === 'answered' && release());
}

/** Sets a route's status code and `@Header` headers after the guards, as Nest does. */
export function presetResponse(route: CallableRoute | undefined): CallStep {
  return (next) => {
    if (!route) return next;
    return (call) => {
      if (call.response) route.presetResponse(call.response as HttpResponse);
      return next(call);
    };
  };
}
