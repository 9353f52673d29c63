import { logError } from '../../../core/log.js';
import type { BatchSettings } from '../../settings.js';
import type { BatchItem } from '../../wire.js';
import type { Call, CallStep, Next } from '../call.js';
import { type Item, labelOf } from '../item.js';

/** Runs the later steps inside the app's `aroundCall` hook. The call ends when the hook ends. */
export function runAroundCall(settings: BatchSettings): CallStep {
  return (next) => {
    if (!settings.aroundCall) return next;
    return (call) => {
      const letTransactionEnd = call.transaction?.hold();
      runInHook(call, next, settings)
        .finally(letTransactionEnd)
        .then(
          () => call.end({ item: call.item, isFinal: true }),
          (exception: unknown) => onHookFault(call, exception),
        );
    };
  };
}

async function runInHook(call: Call, next: Next, settings: BatchSettings): Promise<void> {
  const item = new Promise<Item>((resolve) => {
    call.toAroundCall = resolve;
  }).then(({ json }) => JSON.parse(json) as BatchItem);
  let isStarted = false;
  const run = (): Promise<BatchItem> => {
    if (isStarted || call.isOver) return item;
    isStarted = true;
    call.tryRun(next);
    return item;
  };
  await settings.aroundCall?.(run, { call: call.input, request: call.request });
  if (!isStarted && !call.isOver) throw new Error('The batch.aroundCall hook must call run().');
  await item;
}

/** The hook's exception replaces a success. It is only logged if the call has failed or ended. */
function onHookFault(call: Call, exception: unknown): void {
  const { item } = call;
  if (call.isOver || item?.hasFailed) {
    logError(`${labelOf(call.input)}: the batch.aroundCall hook failed`, exception);
    return call.end({ item, isFinal: true });
  }
  const abort = item ? undefined : { reason: new Error('The aroundCall hook has ended.') };
  call.end({ exception, isFinal: true, dropsHeaders: true, abort });
}
